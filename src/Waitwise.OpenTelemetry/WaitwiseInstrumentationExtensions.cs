using OpenTelemetry.Metrics;
using OpenTelemetry.Trace;

namespace Waitwise;

/// <summary>Subscribes OpenTelemetry to the dispatcher.</summary>
public static class WaitwiseInstrumentationExtensions
{
    // The documented name of the meter and the activity source.
    private const string Source = "Waitwise";

    /// <summary>Collects the waits, queues, targets and power of every class.</summary>
    /// <param name="builder">The metrics pipeline.</param>
    /// <returns>The same builder.</returns>
    public static MeterProviderBuilder AddWaitwiseInstrumentation(this MeterProviderBuilder builder)
    {
        ArgumentNullException.ThrowIfNull(builder);
        return builder.AddMeter(Source);
    }

    /// <summary>Collects one span for each job.</summary>
    /// <param name="builder">The tracing pipeline.</param>
    /// <returns>The same builder.</returns>
    public static TracerProviderBuilder AddWaitwiseInstrumentation(this TracerProviderBuilder builder)
    {
        ArgumentNullException.ThrowIfNull(builder);
        return builder.AddSource(Source);
    }
}
