namespace Waitwise.Cli;

internal static class ExitCode
{
    public const int Success = 0;
    public const int Infeasible = 1;
    public const int BadInput = 2;

    /// <summary>A fault of the tool's own, as in sysexits.h.</summary>
    public const int InternalError = 70;

    /// <summary>What a shell reports for Ctrl+C.</summary>
    public const int Interrupted = 130;
}
