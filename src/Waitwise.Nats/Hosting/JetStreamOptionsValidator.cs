using System.Globalization;
using Microsoft.Extensions.Options;
using Waitwise.Configuration;

namespace Waitwise.Nats.Hosting;

/// <summary>Finds every fault in the options, and gives each with its key, its value and what is allowed.</summary>
internal sealed class JetStreamOptionsValidator(string optionsName, Func<WaitwiseOptions> dispatcher) : IValidateOptions<JetStreamOptions>
{
    public const int LargestPrefetch = 10_000;

    private const int FewestBytes = 4096;

    public ValidateOptionsResult Validate(string? name, JetStreamOptions options)
    {
        // Each dispatcher has a validator of its own, and every one of them is asked.
        if (name != optionsName)
        {
            return ValidateOptionsResult.Skip;
        }

        var classes = dispatcher().Classes;
        string?[] faults =
        [
            Between(nameof(options.Prefetch), options.Prefetch, 1, LargestPrefetch),
            Between(nameof(options.MaxAttempts), options.MaxAttempts, 1, 1000),
            Between(nameof(options.RetryDelay), options.RetryDelay, TimeSpan.FromMilliseconds(1), TimeSpan.FromHours(12)),
            Between(nameof(options.MaxRetryDelay), options.MaxRetryDelay, options.RetryDelay, TimeSpan.FromHours(12)),
            Between(nameof(options.AckWait), options.AckWait, TimeSpan.FromMilliseconds(100), TimeSpan.FromHours(1)),
            Between(nameof(options.Replicas), options.Replicas, 1, 5),
            Between(nameof(options.MaxJobsPerClass), options.MaxJobsPerClass, 1, long.MaxValue),
            Between(nameof(options.MaxBytes), options.MaxBytes, FewestBytes, long.MaxValue),
            Between(nameof(options.MaxDeadLetterBytes), options.MaxDeadLetterBytes, FewestBytes, long.MaxValue),
            Between(nameof(options.DeduplicationWindow), options.DeduplicationWindow, TimeSpan.FromMilliseconds(100), TimeSpan.FromDays(1)),
            .. (options.ConsumedClasses ?? [])
                .Where(consumed => consumed is null || !classes.ContainsKey(consumed))
                .Select(consumed => $"{nameof(options.ConsumedClasses)}: {Spelling.UnknownClass(consumed, classes.Keys)}"),
        ];
        return faults.OfType<string>().ToList() is { Count: > 0 } errors ? ValidateOptionsResult.Fail(errors) : ValidateOptionsResult.Success;
    }

    private static string? Between(string key, long? value, long least, long most)
    {
        FormattableString range = most == long.MaxValue ? $"at least {least}" : (FormattableString)$"from {least} to {most}";
        return value < least || value > most ? string.Create(CultureInfo.InvariantCulture, $"{key} is {value}; it must be {range}.") : null;
    }

    private static string? Between(string key, TimeSpan value, TimeSpan least, TimeSpan most) => value < least || value > most
        ? $"{key} is {Duration.Format(value)}; it must be from {Duration.Format(least)} to {Duration.Format(most)}."
        : null;
}
