using Waitwise.Tests.Dispatching;

namespace Waitwise.Tests.Telemetry;

/// <summary>A miss beyond any doubt, whichever way misses are judged.</summary>
internal static class Starvation
{
    public static async Task StarveFastAsync(Rig rig)
    {
        await rig.HoldAsync();
        for (int i = 0; i < 100; i++)
        {
            rig.Try("fast");
            rig.Advance(300);
        }
    }
}
