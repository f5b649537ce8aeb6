using System.Globalization;
using Waitwise.Recording;
using static System.FormattableString;

namespace Waitwise.Simulation;

/// <summary>Reads what a live recorder says about its own file: above all, what the file lacks.</summary>
internal sealed class RecordingRemarks
{
    private readonly TraceText _text;
    private long _dropped;
    private long _rejected;
    private bool _isFull;
    private bool _hasEnded;

    private RecordingRemarks(TraceText text) => _text = text;

    /// <returns>Null unless the line is the recorder's signature.</returns>
    public static RecordingRemarks? Recognise(ReadOnlySpan<char> line, long number, TraceText text)
    {
        // A spreadsheet that saves the file again pads this line with separators, and may quote it.
        if (ValueOf(TraceFormat.Signature, line.Trim("\",;\t ")) is not { } version)
        {
            return null;
        }

        text.SkipsUnfinishedLine = true;
        text.Source.IsRecording = true;
        return version == TraceFormat.Version
            ? new RecordingRemarks(text)
            : throw text.Source.Error(
                number,
                $"This version of Waitwise reads recordings of version {TraceFormat.Version}. Update it.",
                value: line.ToString());
    }

    /// <summary>Remarks that this version does not know are skipped, so that more can be added.</summary>
    public bool TryRead(ReadOnlySpan<char> field, long line)
    {
        if (!field.StartsWith('#'))
        {
            return false;
        }

        if (field.StartsWith(TraceFormat.Signature))
        {
            throw _text.Source.Error(line, "A second recording starts here, and each counts time from its own start. Read them one at a time.");
        }

        _dropped = ValueOf(TraceFormat.Dropped, field) ?? _dropped;
        _rejected = ValueOf(TraceFormat.Rejected, field) ?? _rejected;
        _isFull |= field is TraceFormat.Full;
        _hasEnded |= field is TraceFormat.Full or TraceFormat.End;
        return true;
    }

    public void NoteUnreadKeys(string[] columns)
    {
        if (_text.Source.Options.KeyColumn is null && columns.Contains("key"))
        {
            _text.Source.Notes.Add("The recording holds keys, which were not read. To use them, give --key-column key (TraceOptions.KeyColumn).");
        }
    }

    public void Summarise()
    {
        var notes = _text.Source.Notes;
        if (_dropped > 0)
        {
            notes.Add(Invariant($"Rows that the recorder dropped because the disk did not keep up: {_dropped:N0}. ")
                + "The real load was higher than this trace's.");
        }

        if (_rejected > 0)
        {
            notes.Add(Invariant($"Jobs that the dispatcher rejected, which have no row: {_rejected:N0}. The demand was higher than this trace's."));
        }

        if (_isFull)
        {
            notes.Add("The recording stopped at its size limit. Jobs that had not ended by then are missing.");
        }

        if (!_hasEnded)
        {
            notes.Add("The recording was not closed: its host is still running, crashed or could not write. Its last jobs are missing.");
        }

        if (_text.HasSkippedLine)
        {
            notes.Add(Invariant($"Line {_text.Lines + 1} is unfinished, and was left out."));
        }
    }

    private static long? ValueOf(string remark, ReadOnlySpan<char> line) =>
        line.StartsWith(remark) && long.TryParse(line[remark.Length..], NumberStyles.AllowLeadingWhite, CultureInfo.InvariantCulture, out long value)
            ? value
            : null;
}
