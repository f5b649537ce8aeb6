using Spectre.Console;
using Spectre.Console.Rendering;
using Waitwise.Configuration;

namespace Waitwise.Cli;

/// <summary>Results go to standard output; errors, notes and progress go to standard error. Text is never read as markup.</summary>
internal sealed class Terminal(TextWriter output, TextWriter error, bool outputIsTerminal = false, bool errorIsTerminal = false)
{
    private const int PipeWidth = 240;

    private readonly Lazy<IAnsiConsole> _console = new(() => CreateConsole(output, outputIsTerminal));

    public TextWriter Out => output;

    public TextWriter Error => error;

    public int Width => _console.Value.Profile.Width;

    public static Terminal ForProcess() => new(Console.Out, Console.Error, !Console.IsOutputRedirected, !Console.IsErrorRedirected);

    /// <summary>Replaces the characters that could drive a terminal.</summary>
    public static string Printable(string text) => string.Concat(text.Select(c => Spelling.IsUnprintable(c) ? '?' : c));

    public void Write(IRenderable renderable) => _console.Value.Write(renderable);

    public void WriteLine(string text = "", Style? style = null)
    {
        Write(new Text(Printable(text), style));
        _console.Value.WriteLine();
    }

    public void Note(string message) => error.WriteLine($"note: {Printable(message)}");

    public void Fail(string message)
    {
        foreach (string line in message.ReplaceLineEndings("\n").Split('\n'))
        {
            error.WriteLine($"waitwise: {Printable(line)}");
        }
    }

    /// <summary>Runs work that reports the share it has done, from 0 to 1, under a progress bar if a person is watching.</summary>
    public T WithProgress<T>(string description, Func<Action<double>, T> work)
    {
        if (!errorIsTerminal || CreateConsole(error, isTerminal: true) is not { Profile.Capabilities: { Ansi: true, Interactive: true } } console)
        {
            return work(_ => { });
        }

        return console.Progress().AutoClear(true).Columns(new TaskDescriptionColumn(), new ProgressBarColumn(), new ElapsedTimeColumn()).Start(context =>
        {
            var task = context.AddTask(Markup.Escape(Printable(description)), maxValue: 100);
            task.IsIndeterminate = true;
            return work(share =>
            {
                if (Math.Floor(share * 100) > task.Value)
                {
                    task.IsIndeterminate = false;
                    task.Value = Math.Floor(share * 100);
                }
            });
        });
    }

    private static IAnsiConsole CreateConsole(TextWriter writer, bool isTerminal)
    {
        var console = AnsiConsole.Create(new AnsiConsoleSettings
        {
            Out = new AnsiConsoleOutput(writer),
            Ansi = isTerminal ? AnsiSupport.Detect : AnsiSupport.No,
            ColorSystem = isTerminal ? ColorSystemSupport.Detect : ColorSystemSupport.NoColors,
            Interactive = isTerminal ? InteractionSupport.Yes : InteractionSupport.No,
            Enrichment = new ProfileEnrichment { UseDefaultEnrichers = false },
        });
        if (!isTerminal || console.Profile.Width <= 0)
        {
            console.Profile.Width = PipeWidth;
        }

        return console;
    }
}
