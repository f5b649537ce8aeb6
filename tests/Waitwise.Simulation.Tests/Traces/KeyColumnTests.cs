namespace Waitwise.Simulation.Tests.Traces;

public class KeyColumnTests
{
    private const string Table = "arrival,class,size,key\n2,a,1,Ann\n0,a,1,ann\n1,a,1,\n3,a,1,'=1\n";

    [Fact]
    public void Keys_follow_their_jobs_and_keep_their_letter_case() =>
        Assert.Equal(["ann", null, "Ann", "=1"], Sample.Read(Table, new TraceOptions { KeyColumn = "key" }).Select(job => job.Key));

    [Fact]
    public void Keys_are_read_only_from_a_column_that_is_named() => Assert.All(Sample.Read(Table), job => Assert.Null(job.Key));

    [Fact]
    public void A_named_column_that_is_missing_is_refused() =>
        Assert.Contains("--key-column", Sample.Refuse(Table, new TraceOptions { KeyColumn = "tenant" }).Message);

    [Fact]
    public void A_key_that_is_too_long_is_refused() =>
        Assert.Contains("at most", Sample.Refuse(Table + "4,a,1," + new string('k', 5000), new TraceOptions { KeyColumn = "key" }).Message);

    [Fact]
    public void Jobs_from_code_keep_their_keys_when_sorted()
    {
        var random = new Random(1);
        TraceJob[] jobs = [.. Enumerable.Range(0, 20_000).Select(i => new TraceJob(random.Next(50), "a", i) { Key = i < 100 ? $"k{i % 7}" : null })];

        Assert.Equal(jobs.OrderBy(job => job.Arrival), JobTrace.Create(jobs));
    }
}
