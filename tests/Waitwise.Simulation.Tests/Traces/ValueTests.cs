namespace Waitwise.Simulation.Tests.Traces;

public class ValueTests
{
    [Theory]
    [InlineData("1741944413.000000001", "1741944413.000000003", 2e-9)]
    [InlineData("1741944413000", "1741944414500", 1.5)]
    [InlineData("1741944413000000", "1741944414500000", 1.5)]
    [InlineData("1741944413000000000", "1741944414500000000", 1.5)]
    [InlineData("638775412130000000", "638775412145000000", 1.5)]
    [InlineData("-250ms", "1m", 60.25)]
    [InlineData("09:59:59.5", "10:00:01,25", 1.75)]
    [InlineData("2024-02-28T23:59:59Z", "2024-03-01T00:00:00.123456789Z", 86_401.123456789)]
    [InlineData("2025-03-30T01:59:00+01:00", "2025-03-30 03:01:00 +0200", 120)]
    [InlineData("2025-03-14 09:00:00 UTC", "2025-03-14 04:30:00,5 -0500 EST", 1800.5)]
    [InlineData("2025/03/14", "2025/3/14 12:01 AM", 60)]
    [InlineData("[01/Aug/1995:00:00:01 -0400]", "Tue, 01 Aug 1995 04:00:03 GMT", 2)]
    [InlineData("Mar 14, 2025 11:59:00 AM", "14 March 2025 12:01:00 pm", 120)]
    [InlineData("12/03/2025 10:00", "13/03/2025 10:00", 86_400)]
    [InlineData("3/12/2025 10:00", "3/13/2025 10:00", 86_400)]
    [InlineData("01.03.2025 10:00", "02.03.2025 10:00", 86_400)]
    [InlineData("03/03/2025 10:00", "03/03/2025 10:01", 60)]
    [InlineData("Fri Mar 14 09:26:53 2025", "Sat Mar 15 09:26:54.5 2025", 86_401.5)]
    [InlineData("Fri Mar 14 09:26:53 UTC 2025", "Fri Mar 14 2025 10:26:55 GMT+0100 (Central European Standard Time)", 2)]
    [InlineData("Dec 31 23:59:59", "Jan  1 00:00:01", 2)]
    [InlineData("2025-03-14 09:26:53.5 CET", "2025-03-14 09:26:54 CET", 0.5)]
    [InlineData("2025-03-14T10:26:53+01:00[Europe/Paris]", "2025-03-14 09:26:54.25 +0000 UTC m=+0.5", 1.25)]
    [InlineData("Mar 14, 2025 @ 09:26:53.500", "Mar 14, 2025 @ 09:26:54.000", 0.5)]
    [InlineData("/Date(1741944413000)/", "/Date(1741944414500+0100)/", 1.5)]
    public void Arrivals_are_read_to_the_nanosecond(string first, string second, double gap) =>
        Assert.Equal([0, gap], Sample.Read(Sample.WithArrivals(first, second)).Select(job => job.Arrival));

    [Theory]
    [InlineData("0", 0)]
    [InlineData("2.5E-3", 0.0025)]
    [InlineData("1.234", 1.234)]
    [InlineData("1,234,567", 1_234_567)]
    [InlineData("1'234.5", 1234.5)]
    [InlineData("250 µs", 0.00025)]
    [InlineData("250 \u03bcs", 0.00025)]
    [InlineData("1,5 sec", 1.5)]
    [InlineData("1e3MS", 1)]
    [InlineData("1h2m3.5s", 3723.5)]
    [InlineData("PT1M0.25S", 60.25)]
    [InlineData("00:01:00.000000125", 60.000000125)]
    [InlineData("1.02:00:00", 93_600)]
    [InlineData("0 days 00:00:00.250000", 0.25)]
    [InlineData("1 day, 0:00:01", 86_401)]
    [InlineData("P1DT0H1M0.25S", 86_460.25)]
    [InlineData("3-13:20:31", 307_231)]
    [InlineData("36:00:01.5", 129_601.5)]
    [InlineData("05:12.345", 312.345)]
    [InlineData("2 03:00:00", 183_600)]
    public void Sizes_may_have_units(string text, double seconds) => Assert.Equal(seconds, Sample.Read(Sample.WithSizes(text))[0].Size);

    [Theory]
    [InlineData("-1 days +23:59:59.750000")]
    [InlineData("-1 day, 23:59:59.750000")]
    [InlineData("P-1DT23H59M59.75S")]
    [InlineData("P1M")]
    [InlineData("P1MT1S")]
    public void A_duration_of_negative_days_or_of_months_is_refused(string text) => Assert.Contains(text, Sample.Refuse(Sample.WithSizes(text)).Message);

    [Theory]
    [InlineData("1,234", "0,5", 1.234)]
    [InlineData("1,234", "0.5", 1234)]
    [InlineData("1.234", "0,5", 1234)]
    [InlineData("1,234 ms", "1,234,567", 1.234)]
    public void A_later_row_settles_a_number_that_reads_two_ways(string first, string later, double seconds) =>
        Assert.Equal(seconds, Sample.Read(Sample.WithSizes(first, later))[0].Size);

    [Fact]
    public void With_semicolons_a_comma_is_decimal_and_a_point_is_in_doubt()
    {
        Assert.Equal(1.234, Sample.Read("arrival;class;size\n0;a;1,234")[0].Size);
        Assert.Contains("--decimal", Sample.Refuse("arrival;class;size\n0;a;1.234").Message);
    }

    [Theory]
    [InlineData('.', 1234)]
    [InlineData(',', 1.234)]
    public void The_decimal_mark_can_be_given(char mark, double seconds) =>
        Assert.Equal(seconds, Sample.Read(Sample.WithSizes("1,234"), new TraceOptions { DecimalSeparator = mark })[0].Size);

    [Theory]
    [InlineData(DateOrder.DayFirst, 1)]
    [InlineData(DateOrder.MonthFirst, 31)]
    public void The_order_of_day_and_month_can_be_given(DateOrder order, int days) =>
        Assert.Equal(days * 86_400, Sample.Read(Sample.WithArrivals("01/02/25", "02/02/2025"), new TraceOptions { DateOrder = order })[1].Arrival);

    [Fact]
    public void A_time_zone_accounts_for_daylight_saving_and_refuses_the_repeated_hour()
    {
        var start = TimeZoneInfo.TransitionTime.CreateFixedDateRule(new DateTime(1, 1, 1, 2, 0, 0), 3, 30);
        var end = TimeZoneInfo.TransitionTime.CreateFixedDateRule(new DateTime(1, 1, 1, 3, 0, 0), 10, 26);
        var summer = TimeZoneInfo.AdjustmentRule.CreateAdjustmentRule(new DateTime(2025, 1, 1), new DateTime(2025, 12, 31), TimeSpan.FromHours(1), start, end);
        var options = new TraceOptions { TimeZone = TimeZoneInfo.CreateCustomTimeZone("Central", TimeSpan.FromHours(1), "", "", "", [summer]) };

        Assert.Equal(
            [0, 120, 180],
            Sample.Read(Sample.WithArrivals("2025-03-30 01:59", "2025-03-30 03:01", "2025-03-30T01:02Z"), options).Select(job => job.Arrival));
        Assert.Contains("twice or never", Sample.Refuse(Sample.WithArrivals("2025-10-26 02:30"), options).Message);
    }

    [Fact]
    public void A_spreadsheet_s_dates_do_not_pass_for_seconds()
    {
        string text = Sample.WithArrivals("45730.5", "45730.515625");

        Assert.Contains("--arrival-unit", Sample.Refuse(text).Message);
        Assert.Equal(1350, Sample.Read(text, new TraceOptions { ArrivalUnit = TraceUnit.Days })[1].Arrival);
        Assert.Contains("spreadsheet", Sample.Read(Sample.WithArrivals("45730", "45790")).Notes[0]);
    }
}
