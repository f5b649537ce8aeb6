using System.Diagnostics;
using System.Runtime.CompilerServices;
using Microsoft.Extensions.Time.Testing;

namespace Waitwise.Nats.Tests.Support;

/// <summary>Waits for a condition in another process, which has no signal to give.</summary>
internal static class Eventually
{
    public static readonly TimeSpan Patience = TimeSpan.FromSeconds(90);

    public static Task True(Func<bool> condition, [CallerArgumentExpression(nameof(condition))] string text = "") =>
        True(() => Task.FromResult(condition()), text);

    /// <summary>Moves a node's clock on by a second before each look.</summary>
    public static Task TrueAsTimePasses(FakeTimeProvider time, Func<bool> condition, [CallerArgumentExpression(nameof(condition))] string text = "") => True(
        () =>
        {
            time.Advance(TimeSpan.FromSeconds(1));
            return condition();
        },
        text);

    public static async Task True(Func<Task<bool>> condition, [CallerArgumentExpression(nameof(condition))] string text = "")
    {
        long start = Stopwatch.GetTimestamp();
        while (!await condition())
        {
            Assert.True(Stopwatch.GetElapsedTime(start) < Patience, $"Never came true: {text}");
            await Task.Delay(10);
        }
    }
}
