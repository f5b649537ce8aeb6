using System.Globalization;
using System.Text.Json.Serialization;
using Microsoft.AspNetCore.Http;

namespace Waitwise.AspNetCore.Dashboard;

/// <summary>What the page polls: the present in full, and the samples that it has not yet seen.</summary>
/// <remarks>Times are seconds. Only the page may rely on the format.</remarks>
internal sealed partial class DataFeed(History history, string application, string? dispatcherName)
{
    // Tells the page that its samples came from another process, after a restart or behind a load balancer.
    private readonly string _run = Guid.NewGuid().ToString("N");

    public Task WriteAsync(HttpContext context)
    {
        var query = context.Request.Query;
        double after = query["run"] == _run && double.TryParse(query["after"], CultureInfo.InvariantCulture, out double seen) ? seen : -1;
        var (now, samples) = history.Read(after);
        var update = new Update(
            _run,
            application,
            dispatcherName,
            History.Length,
            now.State.ToString(),
            now.Policy,
            now.Workers,
            now.Level.Name,
            now.IsEnergyMeasured,
            now.BudgetWatts,
            [.. now.Faults.Select(fault => new Fault(fault.Component, fault.Count))],
            [.. now.Classes.Select(jobClass => Describe(jobClass, now))],
            [.. samples.Select(Summarize)]);
        return context.Response.WriteAsJsonAsync(update, Json.Default.Update, cancellationToken: context.RequestAborted);
    }

    private static ClassNow Describe(ClassSnapshot c, DispatcherSnapshot now) => new(
        c.Name,
        c.Status.ToString(),
        c.MissReason.ToString(),
        now.GetAdvice(c.Name),
        c.TargetWait?.TotalSeconds,
        c.TargetPercentile,
        c.RecentWithinTarget,
        c.StarvedFor?.TotalSeconds,
        c.IsWorkerKept,
        c.RecentMeanWait.TotalSeconds,
        c.P99Wait.TotalSeconds,
        c.OldestAge.TotalSeconds,
        c.Debt.TotalSeconds,
        c.Rank,
        c.Waiting,
        c.RemoteBacklog,
        c.Capacity,
        c.Stuck,
        c.Rejected,
        c.Expired,
        c.Failed,
        c.ActiveKeys,
        [.. c.HeaviestKeys.Select(key => new Key(key.Key, key.Waiting, key.Running, key.OldestAge.TotalSeconds, key.IsFlooding))]);

    private static Sample Summarize(DispatcherSnapshot s) => new(
        s.Elapsed.TotalSeconds,
        s.BusyTime.TotalSeconds,
        s.Workers,
        s.EnergyJoules,
        s.Level.Speed,
        [.. s.Classes.Select(Summarize)]);

    private static ClassSample Summarize(ClassSnapshot c) => new(
        c.RecentMeanWait.TotalSeconds,
        c.TargetWait?.TotalSeconds,
        c.TargetPercentile,
        c.RecentWithinTarget,
        c.Waiting + c.RemoteBacklog,
        c.Completed);

    private sealed record Update(
        string Run,
        string Application,
        string? Dispatcher,
        int Span,
        string State,
        string Policy,
        int Workers,
        string Level,
        bool IsEnergyMeasured,
        double? Budget,
        Fault[] Faults,
        ClassNow[] Classes,
        Sample[] Samples);

    // Exceptions stay in the log: their messages can hold users' data.
    private sealed record Fault(string Component, long Count);

    private sealed record ClassNow(
        string Name,
        string Status,
        string Reason,
        string? Advice,
        double? Target,
        double? Percentile,
        double? OnTime,
        double? Starved,
        bool IsWorkerKept,
        double Wait,
        double P99,
        double Oldest,
        double Debt,
        int Rank,
        int Waiting,
        long Remote,
        int Capacity,
        int Stuck,
        long Rejected,
        long Expired,
        long Failed,
        int ActiveKeys,
        Key[] Keys);

    private sealed record Key(string? Name, int Waiting, int Running, double Oldest, bool IsFlooding);

    private sealed record Sample(double Time, double Busy, int Workers, double Energy, double Speed, ClassSample[] Classes);

    private sealed record ClassSample(double Wait, double? Target, double? Percentile, double? OnTime, long Queued, long Completed);

    [JsonSourceGenerationOptions(PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase)]
    [JsonSerializable(typeof(Update))]
    private sealed partial class Json : JsonSerializerContext;
}
