using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace Waitwise.AspNetCore.Tests;

/// <summary>Waits for what a real socket or another process brings about, where there is no signal to wait on.</summary>
internal static class Patience
{
    /// <summary>Turns a hang into a failure. No test waits for it to pass.</summary>
    public static readonly TimeSpan Limit = TimeSpan.FromSeconds(60);

    public static Task UntilAsync(Func<bool> condition, [CallerArgumentExpression(nameof(condition))] string what = "") =>
        UntilAsync(() => Task.FromResult(condition()), what);

    public static async Task UntilAsync(Func<Task<bool>> condition, string what)
    {
        var waited = Stopwatch.StartNew();
        for (int pause = 1; !await condition(); pause = Math.Min(pause * 2, 200))
        {
            Assert.True(waited.Elapsed < Limit, $"This never came true: {what}");
            await Task.Delay(pause);
        }
    }
}
