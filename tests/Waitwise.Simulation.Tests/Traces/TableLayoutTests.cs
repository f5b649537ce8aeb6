namespace Waitwise.Simulation.Tests.Traces;

/// <summary>The same three jobs as different systems print them, among rows that are no finished jobs.</summary>
public class TableLayoutTests
{
    private const string Named = "--arrival-column CreatedAt --class-column Queue --size-column DurationMs";

    private static readonly TraceJob[] Jobs = [new(0, "mail", 0.25), new(1.5, "big report", 2), new(10, "mail", 0.125)];

    [Theory]
    // psql, with a bar in a value and a value of two lines
    [InlineData("""
                 createdat         |   queue    | durationms |  note
        ---------------------------+------------+------------+--------
         2025-03-14 09:26:53+00    | mail       |        250 | a|b
         2025-03-14 09:26:54.5+00  | big report |       2000 | one   +
                                   |            |            | two
         2025-03-14 09:27:03+00    | mail       |        125 | 日本
         2025-03-14 09:27:04+00    | mail       |            |
        (4 Zeilen)

        Time: 1204.512 ms (00:01.205)
        """)]

    // psql -A
    [InlineData("""
        createdat|queue|durationms
        2025-03-14 09:26:53|mail|250
        2025-03-14 09:26:54.5|big report|2000
        2025-03-14 09:27:03|mail|125
        (3 rows)
        """)]

    // mysql
    [InlineData("""
        mysql> select * from jobs;
        +-------------------------+------------+------------+
        | CreatedAt               | Queue      | DurationMs |
        +-------------------------+------------+------------+
        | 2025-03-14 09:26:53.000 | mail       |        250 |
        | 2025-03-14 09:26:54.500 | big report |       2000 |
        | 2025-03-14 09:27:03.000 | mail       |        125 |
        | 2025-03-14 09:27:04.000 | mail       |       NULL |
        +-------------------------+------------+------------+
        4 rows in set (0.01 sec)

        mysql>
        """)]

    // sqlite's box
    [InlineData("""
        ┌───────────────────────┬────────────┬────────────┐
        │       CreatedAt       │   Queue    │ DurationMs │
        ├───────────────────────┼────────────┼────────────┤
        │ 2025-03-14 09:26:53   │ mail       │ 250        │
        │ 2025-03-14 09:26:54.5 │ big report │ 2000       │
        │ 2025-03-14 09:27:03   │ mail       │ 125        │
        └───────────────────────┴────────────┴────────────┘
        """)]

    // Markdown
    [InlineData("""
        | CreatedAt | Queue | DurationMs |
        | :-- | --- | --: |
        | 2025-03-14 09:26:53 | mail | 250 |
        | 2025-03-14 09:26:54.5 | big report | 2000 |
        | 2025-03-14 09:27:03 | mail | 125 |
        """)]

    // sqlcmd and SSMS, with a comma and a bar in values
    [InlineData("""
        Changed database context to 'Shop'.
        Id          Note       CreatedAt                          Queue        DurationMs
        ----------- ---------- ---------------------------------- ------------ -----------
                  1 a, b|c     2025-03-14 10:26:53.0000000 +01:00 mail                 250
                  2            2025-03-14 10:26:54.5000000 +01:00 big report          2000
                  3 NULL       2025-03-14 10:27:03.0000000 +01:00 mail                 125
                  4 NULL       2025-03-14 10:27:04.0000000 +01:00 mail                NULL
        Warning: Null value is eliminated by an aggregate or other SET operation.

        (4 row(s) affected)


        Completion time: 2025-03-14T10:30:00.1234567+01:00
        """)]

    // sqlcmd -s, -W
    [InlineData("""
        CreatedAt,Queue,DurationMs
        ---------,-----,----------
        2025-03-14 09:26:53.000,mail,250
        2025-03-14 09:26:54.500,big report,2000
        2025-03-14 09:27:03.000,mail,125

        (3 rows affected)
        """)]

    // sqlcmd -W
    [InlineData("""
        CreatedAt Queue DurationMs
        --------- ----- ----------
        2025-03-14 09:26:53.000 mail 250
        2025-03-14 09:26:54.500 "big report" 2000
        2025-03-14 09:27:03.000 mail 125
        """)]

    // SQL*Plus, in pages
    [InlineData("""
        CREATEDAT               QUEUE      DURATIONMS
        ----------------------- ---------- ----------
        2025-03-14 09:26:53.000 mail              250
        2025-03-14 09:26:54.500 big report       2000

        CREATEDAT               QUEUE      DURATIONMS
        ----------------------- ---------- ----------
        2025-03-14 09:27:03.000 mail              125

        3 rows selected.
        """)]

    // PowerShell's Format-Table
    [InlineData("""

        CreatedAt              Queue      DurationMs
        ---------              -----      ----------
        3/14/2025 9:26:53 AM   mail              250
        3/14/2025 9:26:54.5 AM big report       2000
        3/14/2025 9:27:03 AM   mail              125
        """)]

    // column -t
    [InlineData("""
        CreatedAt              Queue         DurationMs
        2025-03-14 09:26:53    mail          250
        2025-03-14 09:26:54.5  "big report"  2000
        2025-03-14 09:27:03    mail          125
        """)]

    // Exchange's fields, parted by commas
    [InlineData("""
        #Software: Microsoft Exchange Server
        #Fields: CreatedAt,Queue,DurationMs
        2025-03-14T09:26:53.000Z,mail,250
        2025-03-14T09:26:54.500Z,big report,2000
        #Date: 2025-03-14T09:27:00.000Z
        2025-03-14T09:27:03.000Z,mail,125
        """)]
    public void A_printed_table_reads_as_its_rows(string text) => AssertJobs(text, Named);

    [Theory]
    // sacct, with steps and jobs that have not ended
    [InlineData("--arrival-column Submit --class-column Partition --start-column Start --end-column End", """
        JobID         Partition                Submit                   Start                     End
        ------------ ---------- --------------------- ----------------------- -----------------------
        1                  mail   2025-03-14T09:26:53     2025-03-14T09:30:00  2025-03-14T09:30:00.25
        1.batch                   2025-03-14T09:30:00     2025-03-14T09:30:00  2025-03-14T09:30:00.25
        2            big report 2025-03-14T09:26:54.5     2025-03-14T09:31:00     2025-03-14T09:31:02
        3                  mail   2025-03-14T09:27:03     2025-03-14T09:32:00 2025-03-14T09:32:00.125
        4                  mail   2025-03-14T09:27:04     2025-03-14T09:33:00                 Unknown
        5                  mail   2025-03-14T09:27:05                    None     2025-03-14T09:34:00
        """)]

    // sacct -p
    [InlineData("--arrival-column Submit --class-column Partition --size-column Elapsed --where State=COMPLETED --where State=failed", """
        Partition|State|Submit|Elapsed|
        mail|COMPLETED|2025-03-14T09:26:53|00:00.250|
        big report|FAILED|2025-03-14T09:26:54.5|0-00:00:02|
        mail|PENDING|2025-03-14T09:26:55|00:00:00|
        mail|COMPLETED|2025-03-14T09:27:03|00:00:00.125|
        """)]

    // Quartz's ticks
    [InlineData("--arrival-column SCHED_TIME --class-column JOB_GROUP --start-column FIRED_TIME --end-column DONE_TIME", """
        JOB_GROUP;SCHED_TIME;FIRED_TIME;DONE_TIME
        mail;638775412130000000;638775412140000000;638775412142500000
        big report;638775412145000000;638775412150000000;638775412170000000
        mail;638775412230000000;638775412230000000;638775412231250000
        mail;638775412240000000;638775412240000000;0
        """)]

    // Hangfire through COPY
    [InlineData("--no-header --arrival-column 2 --class-column 1.Method --size-column 3.PerformanceDuration --size-unit ms", """
        {"Method": "mail", "Arguments": "[\\"x\\"]"}	2025-03-14 09:26:53+00	{"Latency": "3", "PerformanceDuration": "250"}
        {"Method": "big report"}	2025-03-14 09:26:54.5+00	{"PerformanceDuration": "2000"}
        {"Method": "mail"}	2025-03-14 09:27:03+00	{"PerformanceDuration": "125"}
        {"Method": "mail"}	2025-03-14 09:27:04+00	{"Queue": "default"}
        {"Method": "mail"}	2025-03-14 09:27:05+00	\N
        """)]

    // Hangfire from SSMS
    [InlineData("--arrival-column CreatedAt --class-column InvocationData.m --size-column Data.PerformanceDuration --size-unit ms", """
        CreatedAt               InvocationData                  Data
        ----------------------- ------------------------------- --------------------------------
        2025-03-14 09:26:53.000 {"t":"Jobs, Shop","m":"mail"}   {"PerformanceDuration":"250"}
        2025-03-14 09:26:54.500 {"t":"Jobs","m":"big report"}   {"PerformanceDuration":"2000"}
        2025-03-14 09:27:03.000 {"t":"Jobs, Shop","m":"mail"}   {"PerformanceDuration":"125"}
        2025-03-14 09:27:04.000 {"t":"Jobs, Shop","m":"mail"}   NULL
        """)]

    // Application Insights
    [InlineData("--arrival-column timestamp [UTC] --class-column customDimensions.Job.Queue --size-column duration --size-unit ms", """"
        timestamp [UTC];duration;customDimensions
        "3/14/2025, 9:26:53.000 AM";250;"{""Job"":""{\""Queue\"":\""mail\""}""}"
        "3/14/2025, 9:26:54.500 AM";2000;"{""Job"":{""Queue"":""big report""}}"
        "3/14/2025, 9:27:03.000 AM";125;"{""Job.Queue"":""mail""}"
        "3/14/2025, 9:27:04.000 AM";7;
        """")]

    // IIS, whose fields change
    [InlineData("--end-column date+time --class-column cs-uri-stem --size-column time-taken --size-unit ms", """
        #Software: Microsoft Internet Information Services 10.0
        #Fields: date time cs-uri-stem cs(User-Agent) time-taken
        2025-03-14 09:26:53.25 mail "Agent/1.0+(a,b;c) 250
        2025-03-14 09:26:56.5 "big report" [x] 2000
        #Date: 2025-03-14 09:27:00
        #Fields: time-taken date time sc-status cs-uri-stem
        125 2025-03-14 09:27:03.125 200 mail
        - 2025-03-14 09:27:04 400 mail
        """)]

    // CloudFront
    [InlineData("--end-column date+time --class-column cs-uri-stem --size-column time-taken", """
        #Version: 1.0
        #Fields: date time cs(Referer) cs-uri-stem time-taken
        2025-03-14	09:26:53.25		mail	0.250
        2025-03-14	09:26:56.5	-	big report	2.000
        2025-03-14	09:27:03.125	-	mail	0.125
        """)]

    // A load balancer's fields
    [InlineData("--no-header --arrival-column 2 --class-column 5 --size-column 4 --where 4!=-1", """
        https 2025-03-14T09:26:53.000000Z "Agent (a; b, c)" 0.250 mail
        https 2025-03-14T09:26:54.500000Z "say \"a b\"" 2.000 "big report" "one field more"
        https 2025-03-14T09:26:55.000000Z "-" -1 mail
        https 2025-03-14T09:27:03.000000Z "-" 0.125 mail
        """)]

    // No header, with commas in the values
    [InlineData("--no-header", """
        14.03.2025 09:26:53,0;mail;0,25
        14.03.2025 09:26:54,5;big report;2
        14.03.2025 09:27:03,0;mail;0,125
        """)]

    // No header, with semicolons in a value
    [InlineData("--no-header --arrival-column 2 --class-column 3 --size-column 4", """
        {6f9619ff-8b86-d011-b42d-00c04fc964ff},0,mail,0.25,Agent (a; b; c; d)
        {7f9619ff-8b86-d011-b42d-00c04fc964ff},1.5,big report,2,
        {8f9619ff-8b86-d011-b42d-00c04fc964ff},10,mail,0.125,
        """)]

    // sqlcmd -h -1
    [InlineData("--no-header --size-unit ms", """
        2025-03-14 09:26:53.000 mail                 250
        2025-03-14 09:26:54.500 "big report"        2000
        2025-03-14 09:27:03.000 mail                 125

        (3 rows affected)
        """)]

    // A W3C log that has lost its directives
    [InlineData("--no-header --end-column 1+2 --class-column 3 --size-column 4 --size-unit ms", """
        2025-03-14 09:26:53.25 mail 250 200
        2025-03-14 09:26:56.5 "big report" 2000 200
        2025-03-14 09:27:03.125 mail 125 200
        """)]

    // mysql -N
    [InlineData("--no-header", """
        +------+------------+-------+
        |  0.0 | mail       | 0.250 |
        |  1.5 | big report | 2.000 |
        | 10.0 | mail       | 0.125 |
        +------+------------+-------+
        """)]

    // Apache with %D
    [InlineData("""--pattern \[(?<arrival>[^]]+)\] "\S+ /(?<class>.+) HTTP.* (?<size>\d+)$ --size-unit us""", """
        192.0.2.1 - - [14/Mar/2025:10:26:53 +0100] "GET /mail HTTP/1.1" 200 5 250000
        192.0.2.1 - - [14/Mar/2025:10:26:54.5 +0100] "GET /big report HTTP/1.1" 200 5 2000000
        192.0.2.1 - - [14/Mar/2025:10:26:55 +0100] "-" 408 - 20
        192.0.2.1 - - [14/Mar/2025:10:27:03 +0100] "GET /mail HTTP/1.1" 200 5 125000
        """)]

    // HAProxy
    [InlineData("""--pattern \[(?P<arrival>\d+/[^]]+)\] \S+ (?P<class>[^/]+)/\S+ \d+/\d+/\d+/(?P<size_ms>\d+)/""", """
        Mar 14 09:26:50 lb haproxy[14]: Proxy web started.
        Mar 14 09:26:53 lb haproxy[14]: 192.0.2.1:5 [14/Mar/2025:09:26:53.000] web mail/s1 0/0/1/250/251 200 9 - - ---- 1/1/1/1/0 0/0
        Mar 14 09:26:56 lb haproxy[14]: 192.0.2.1:5 [14/Mar/2025:09:26:54.500] web big report/s1 0/7/1/2000/2008 200 9 - - ---- 1/1/1/1/0 0/0
        Mar 14 09:26:57 lb haproxy[14]: 192.0.2.1:5 [14/Mar/2025:09:26:57.000] web mail/s1 0/0/-1/-1/3 503 9 - - SC-- 1/1/1/1/0 0/0
        Mar 14 09:27:03 lb haproxy[14]: 192.0.2.1:5 [14/Mar/2025:09:27:03.000] web mail/s1 0/0/1/125/126 200 9 - - ---- 1/1/1/1/0 0/0
        """)]

    // JSON after a prefix
    [InlineData("""--pattern ^(?<t>\S+) stdout F (?<log>.*) --end-column t --class-column log.queue --size-column log.took""", """
        2025-03-14T09:26:50Z stdout F [INFO] starting
        2025-03-14T09:26:53.25Z stdout F {"queue":"mail","took":"250ms"}
        2025-03-14T09:26:56.5Z stdout F {"queue":"big report","took":"2s"}
        2025-03-14T09:27:03.125Z stdout F {"queue":"mail","took":"125ms"}
        """)]
    public void A_log_reads_with_its_flags(string flags, string text) => AssertJobs(text, flags);

    private static void AssertJobs(string text, string flags) =>
        Assert.All(["\n", "\r\n"], lineEnd => Assert.Equal(Jobs, Sample.Read(text.ReplaceLineEndings(lineEnd), Sample.Flags(flags))));
}
