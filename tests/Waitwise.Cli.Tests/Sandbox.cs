using System.Text.Json.Nodes;

namespace Waitwise.Cli.Tests;

/// <summary>Runs the tool in this process, on files in a folder of its own. An argument that starts with ./ is a path there.</summary>
internal sealed class Sandbox : IDisposable
{
    /// <summary>The paper's queue, whose region is W(a) + W(b) = 2.4 with each at least 0.4.</summary>
    public const string PaperQueue = "--rate a=1 --rate b=2 --size a=0.4s --size b=0.2s --jobs 3000";

    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory();

    // Twenty pairs of 1 s jobs. One of each pair has to wait for the other.
    public Sandbox() => Write("pairs.csv", "arrival,class,size\n" + string.Concat(Enumerable.Range(0, 20).Select(i => $"{i * 10}s,a,1s\n{i * 10}s,b,1s\n")));

    public IEnumerable<string> Files => _folder.EnumerateFiles().Select(file => file.Name).Order();

    public string PathOf(string name) => Path.Combine(_folder.FullName, name);

    public string Read(string name) => File.ReadAllText(PathOf(name));

    public void Write(string name, string text) => File.WriteAllText(PathOf(name), text);

    public async Task<Outcome> RunAsync(string line, CancellationToken cancellationToken = default)
    {
        using StringWriter output = new(), error = new();
        string[] args = [.. line.Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(arg => arg.StartsWith("./", StringComparison.Ordinal) ? PathOf(arg[2..]) : arg)];
        return new Outcome(await Tool.RunAsync(args, new Terminal(output, error), cancellationToken), output.ToString(), error.ToString());
    }

    public void Dispose() => _folder.Delete(recursive: true);

    public sealed record Outcome(int ExitCode, string Output, string Error)
    {
        /// <summary>A value of the JSON output, by a path such as <c>classes.a.jobs</c>.</summary>
        public JsonNode? this[string path] => path.Split('.').Aggregate(JsonNode.Parse(Output), (node, key) => node![key]);

        public double Number(string path) => (double)this[path]!;
    }
}
