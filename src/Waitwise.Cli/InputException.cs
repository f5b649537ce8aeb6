namespace Waitwise.Cli;

/// <summary>The user's flags or files are wrong. The tool prints the message and exits with <see cref="ExitCode.BadInput"/>.</summary>
internal sealed class InputException(string message) : Exception(message);
