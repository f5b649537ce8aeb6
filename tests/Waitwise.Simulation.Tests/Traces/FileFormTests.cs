using System.Text;

namespace Waitwise.Simulation.Tests.Traces;

public class FileFormTests
{
    [Theory]
    [InlineData(Sample.Clean)]
    [InlineData("arrival,class,size\r\n0,aperçu,0.25\r1.5,archive,2\n1234.5,aperçu,0.125")]
    [InlineData("arrival\tclass\tsize\n0\taperçu\t0.25\n1.5\tarchive\t2\n1234.5\taperçu\t0.125\n")]
    [InlineData("arrival|class|size\n0|aperçu|0.25\n1.5|archive|2\n1234.5|aperçu|0.125\n")]
    [InlineData("sep=;\narrival;class;size\n0;aperçu;0,25\n1,5;archive;2\n1.234,5;aperçu;0,125\n;;\n")]
    [InlineData("\"arrival\", \"class\", \"size\"\n\"0\", \"aperçu\", \"0,25\"\n\"1,5\", \"archive\", 2\n\"1\u00a0234,5\", aperçu, \"0,125\"\n")]
    [InlineData("Jobs, by \"size\nExported: 14 March,,\n\n" + Sample.Clean + "\n   \n,,\n")]
    [InlineData("id,SIZE ,note, Class,Arrival\n1,0.25,\"two\nlines, \"\"quoted\"\"\",aperçu,0\n2,2,,archive,1.5,,\n3,0.125,, APERÇU ,1234.5\n")]
    [InlineData("# arrival,class,size\n1244.5,aperçu,0.125\n10,aperçu,0.25\n11.5,archive,2\n")]
    [InlineData("arrival_ms,class,Size (us)\n0,aperçu,250000\n1500,archive,2s\n1234500,aperc\u0327u,125000\n")]
    [InlineData("arrival,class,size\ns,,ms\n0,aperçu,250\n1.5,archive,2000\n1234.5,aperçu,125\n")]
    [InlineData("arrival,class,size,size_ms\n0,aperçu,0.25,9\n1.5,archive,2,9\narrival,class,size,size_ms\n1234.5,aperçu,0.125\n")]
    [InlineData("```csv\n" + Sample.Clean + "```\n")]
    [InlineData("""
        // exported
        {"arrival":0,"class":"aper\u00e7u","size":0.25,"tags":[{"size":9}],"file":{"size":9}}

        {"SIZE":"2s"," Class ":"archive","arrival":"1.5",},
        {"sizeMs":125,"class":"aperçu","arrival":1.2345e3}
        """)]
    public void A_file_reads_the_same_however_it_is_laid_out(string text) => Assert.Equal(Sample.Jobs, Sample.Read(text));

    [Theory]
    [InlineData("utf-8", true)]
    [InlineData("utf-16", true)]
    [InlineData("utf-16", false)]
    [InlineData("utf-16BE", true)]
    [InlineData("utf-16BE", false)]
    [InlineData("utf-32", true)]
    [InlineData("windows-1252", false)]
    public void A_file_reads_the_same_in_each_encoding_gzipped_or_not(string name, bool isMarked)
    {
        var encoding = TraceEncoding.Find(name)!;
        byte[] bytes = [.. isMarked ? encoding.Preamble : [], .. encoding.GetBytes(Sample.Clean)];

        Assert.Equal(Sample.Jobs, Sample.Read(bytes));
        Assert.Equal(Sample.Jobs, Sample.Read(Sample.Gzip(bytes)));
        Assert.Equal(name == "windows-1252", Sample.Read(bytes).Notes.Any(note => note.Contains("Windows-1252", StringComparison.Ordinal)));
    }

    [Fact]
    public void Another_code_page_can_be_named()
    {
        var cyrillic = TraceEncoding.Find("cp1251")!;

        Assert.Equal(["архив"], Sample.Read(cyrillic.GetBytes(Sample.Header + "0,архив,1"), new TraceOptions { Encoding = cyrillic }).ClassNames);
    }

    [Fact]
    public void Gzip_that_is_cut_short_anywhere_is_refused()
    {
        byte[] whole = Sample.Gzip(Encoding.UTF8.GetBytes(Sample.Header + string.Concat(Enumerable.Range(0, 150).Select(i => $"{i},a,1\n"))));

        Assert.Equal(150, Sample.Read(whole).Count);
        Assert.All(
            Enumerable.Range(2, whole.Length - 2),
            length => Assert.Contains("cut short", Assert.Throws<TraceFormatException>(() => Sample.Read(whole[..length])).Message));
    }

    [Fact]
    public void Gzip_files_joined_end_to_end_are_all_read() =>
        Assert.Equal(Sample.Jobs, Sample.Read([.. Encoding.UTF8.GetBytes(Sample.Clean).Chunk(25).SelectMany(Sample.Gzip)]));

    [Fact]
    public void Options_name_other_columns_and_units()
    {
        var options = new TraceOptions { ArrivalColumn = "at", ClassColumn = "job.queue", SizeColumn = "took_ms", ArrivalUnit = TraceUnit.Minutes };
        TraceJob[] expected = [new(0, "a", 0.005), new(90, "7", 0.25)];

        Assert.Equal(expected, Sample.Read("At,job.queue,took_ms,size\n1,a,5,99\n2.5,7,250,99", options));
        Assert.Equal(expected, Sample.Read("{\"at\":1,\"job\":{\"queue\":\"a\"},\"took_ms\":5}\n{\"at\":2.5,\"job\":{\"queue\":7},\"took_ms\":250}", options));
    }

    [Fact]
    public void Known_classes_give_the_spelling() =>
        Assert.Equal(["Aperçu", "ARCHIVE"], Sample.Read(Sample.Clean, new TraceOptions { KnownClasses = ["unused", "ARCHIVE", "Aperçu"] }).ClassNames);

    [Fact]
    public void Jobs_that_arrive_together_keep_the_order_of_the_file()
    {
        var random = new Random(1);
        TraceJob[] jobs = [.. Enumerable.Range(0, 20_000).Select(i => new TraceJob(random.Next(50), "a", i))];

        Assert.Equal(jobs.OrderBy(job => job.Arrival), JobTrace.Create(jobs));
    }

    [Fact]
    public void A_file_can_be_loaded_while_it_is_being_written()
    {
        string path = Path.GetTempFileName();
        using var writer = new FileStream(path, FileMode.Open, FileAccess.Write, FileShare.Read | FileShare.Delete, bufferSize: 0, FileOptions.DeleteOnClose);
        writer.Write(Encoding.UTF8.GetBytes(Sample.Clean));

        Assert.Equal(Sample.Jobs, JobTrace.Load(path));
    }
}
