using System.Globalization;
using System.Text.Json.Serialization;
using Microsoft.AspNetCore.Http;
using Waitwise.Telemetry;

namespace Waitwise.AspNetCore.Dashboard;

/// <summary>What the page polls: the present in full, and the samples that it has not yet seen. Times are seconds. Only the page may rely on the format.</summary>
internal sealed partial class DataFeed(History history, string application)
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
            History.Length,
            now.State.ToString(),
            now.Policy,
            now.Workers,
            now.Level.Name,
            now.IsEnergyMeasured,
            now.BudgetWatts,
            [.. now.Faults.Select(fault => new Fault(fault.Component, fault.Count))],
            [.. now.Classes.Select(Describe)],
            [.. samples.Select(Summarize)]);
        return context.Response.WriteAsJsonAsync(update, Json.Default.Update, cancellationToken: context.RequestAborted);
    }

    private static ClassNow Describe(ClassSnapshot c) => new(
        c.Name,
        c.Status.ToString(),
        c.MissReason.ToString(),
        MissAdvice.For(c.MissReason),
        c.TargetWait?.TotalSeconds,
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
        c.Failed);

    private static Sample Summarize(DispatcherSnapshot s) => new(
        s.Elapsed.TotalSeconds,
        s.BusyTime.TotalSeconds,
        s.EnergyJoules,
        s.Level.Speed,
        [.. s.Classes.Select(c => new ClassSample(c.RecentMeanWait.TotalSeconds, c.TargetWait?.TotalSeconds, c.Waiting + c.RemoteBacklog, c.Completed))]);

    private sealed record Update(
        string Run,
        string Application,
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
        string Advice,
        double? Target,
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
        long Failed);

    private sealed record Sample(double Time, double Busy, double Energy, double Speed, ClassSample[] Classes);

    private sealed record ClassSample(double Wait, double? Target, long Queued, long Completed);

    [JsonSourceGenerationOptions(PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase)]
    [JsonSerializable(typeof(Update))]
    private sealed partial class Json : JsonSerializerContext;
}
