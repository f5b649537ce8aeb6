using System.Buffers;
using System.Globalization;
using System.Text;
using System.Text.Unicode;

namespace Waitwise.Recording;

/// <summary>Writes a trace in whole lines, within a size limit. Only one thread may use it.</summary>
internal sealed class TraceWriter(Stream stream, long maxBytes, bool withKeys = false)
{
    // Room for the closing remarks, and for the longest line: a name and a key at three bytes a character, three numbers and an outcome.
    private const int ClosingBytes = 100;
    private const int LongestLine = 2048;

    private readonly ArrayBufferWriter<byte> _pending = new();
    private readonly Dictionary<string, string> _escapedNames = [];
    private long _length;
    private (long Dropped, long Rejected) _stated;

    public bool IsFull { get; private set; }

    public void Begin(DateTimeOffset now)
    {
        AppendLine($"{TraceFormat.Signature} {TraceFormat.Version}");
        AppendLine($"{TraceFormat.Started} {now.UtcDateTime:yyyy-MM-ddTHH:mm:ssZ}");
        AppendLine($"{TraceFormat.Header}{(withKeys ? "," + TraceFormat.KeyColumn : "")}");
        Flush();
    }

    /// <param name="rows">The rows to add.</param>
    /// <param name="dropped">How many rows have been dropped so far. Counts are written as they change, so that they survive a crash.</param>
    /// <param name="rejected">How many jobs have been rejected so far.</param>
    /// <param name="isLast">Whether the recording ends here.</param>
    /// <returns>How many of the rows fitted.</returns>
    public int Write(ReadOnlySpan<TraceRow> rows, long dropped, long rejected, bool isLast)
    {
        int written = 0;
        while (written < rows.Length && TryAppend(rows[written]))
        {
            written++;
        }

        if (dropped != _stated.Dropped)
        {
            AppendLine($"{TraceFormat.Dropped} {dropped}");
        }

        if (rejected != _stated.Rejected)
        {
            AppendLine($"{TraceFormat.Rejected} {rejected}");
        }

        _stated = (dropped, rejected);
        IsFull = written < rows.Length || !HasRoom(0);
        if (IsFull || isLast)
        {
            AppendLine($"{(IsFull ? TraceFormat.Full : TraceFormat.End)}");
        }

        Flush();
        return written;
    }

    private bool HasRoom(int bytes) => _length + _pending.WrittenCount + bytes + ClosingBytes <= maxBytes;

    private bool TryAppend(in TraceRow row)
    {
        if (!_escapedNames.TryGetValue(row.ClassName, out string? name))
        {
            name = _escapedNames[row.ClassName] = CsvText.Escape(row.ClassName);
        }

        string end = withKeys ? $",{CsvText.Escape(row.Key ?? "")}\n" : "\n";
        var line = _pending.GetSpan(LongestLine);
        bool fits = (row.Size is { } size
            ? Utf8.TryWrite(line, CultureInfo.InvariantCulture, $"{row.Arrival:F7},{name},{size:F7},{row.Wait:F7},{row.Outcome}{end}", out int length)
            : Utf8.TryWrite(line, CultureInfo.InvariantCulture, $"{row.Arrival:F7},{name},,{row.Wait:F7},{row.Outcome}{end}", out length))
            && HasRoom(length);
        _pending.Advance(fits ? length : 0);
        return fits;
    }

    private void AppendLine(FormattableString line) => _ = Encoding.UTF8.GetBytes(FormattableString.Invariant(line) + "\n", _pending);

    private void Flush()
    {
        if (_pending.WrittenCount > 0)
        {
            stream.Write(_pending.WrittenSpan);
            _length += _pending.WrittenCount;
            _pending.ResetWrittenCount();
        }
    }
}
