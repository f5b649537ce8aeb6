namespace Waitwise.Configuration;

/// <summary>Which of a host's dispatchers a part belongs to.</summary>
/// <param name="Value">The name given to <c>AddWaitwise</c>, or null for the unnamed dispatcher.</param>
internal sealed record DispatcherName(string? Value)
{
    /// <summary>The name of the dispatcher's options in the framework's options system.</summary>
    public string OptionsName => Value ?? Microsoft.Extensions.Options.Options.DefaultName;
}
