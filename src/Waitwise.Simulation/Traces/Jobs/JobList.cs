using Waitwise.Configuration;
using Waitwise.Recording;
using static System.FormattableString;

namespace Waitwise.Simulation;

/// <summary>The jobs that have been read so far.</summary>
internal sealed class JobList
{
    private readonly TraceSource _source;
    private readonly JobRows _rows = new();
    private readonly JobTimes _times;
    private readonly ClassTable _classes;
    private readonly KeyTable? _keys;
    private readonly IdFolder? _folder;

    public JobList(TraceSource source)
    {
        _source = source;
        _times = new JobTimes(source, _rows);
        _classes = new ClassTable(source.Options.KnownClasses);
        _keys = source.Options.KeyColumn is null ? null : new KeyTable();
        _folder = source.Options.FoldIds ? new IdFolder() : null;
    }

    public int Count => _rows.Count;

    public long FirstLine { get; private set; }

    public void Add(WantedColumns columns, WantedColumn[] times, long line)
    {
        if (Count == _source.Options.MostRows)
        {
            throw _source.Error(line, Invariant($"A trace may have at most {Count:N0} rows. Split the file, or keep its busiest part."));
        }

        FirstLine = Count == 0 ? line : FirstLine;
        _rows.Add(default);
        _times.Read(times, line);
        var label = columns.Class;
        try
        {
            _rows[Count - 1].Class = _classes.IndexOf(_folder is null ? TextOf(label) : _folder.Fold(TextOf(label)));
            if (_keys is not null)
            {
                label = columns.Key!;
                _rows.SetKey(Count - 1, _keys.NumberOf(TextOf(label)));
            }
        }
        catch (BadValueException exception)
        {
            throw _source.Error(line, exception.Message, label.Column!.Name, label.Text.ToString());
        }
    }

    /// <param name="notes">How the rows were chosen.</param>
    /// <param name="cancellationToken">Stops the sorting.</param>
    public JobTrace ToTrace(IEnumerable<string> notes, CancellationToken cancellationToken)
    {
        _times.Decide();
        foreach (string name in _classes.Names.Where(ClassTable.HasLooseAccents))
        {
            _source.Notes.Add($"Check the class {Spelling.Quote(name)}. {ClassTable.LooseAccents}");
        }

        foreach (string note in notes)
        {
            _source.Notes.Add(note);
        }

        if (_source.IsRecording)
        {
            ShedJobs.GiveSizes(_rows, _classes.Names, _source);
        }
        else
        {
            _rows.Sort(cancellationToken);
            _times.Review();
        }

        return new JobTrace(_rows, _classes.Names, _keys, _source.Notes, cancellationToken);
    }

    private static ReadOnlySpan<char> TextOf(WantedColumn label) => label.IsJson ? label.Text : CsvText.Unmark(label.Text);
}
