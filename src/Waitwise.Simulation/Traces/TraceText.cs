using System.Globalization;

namespace Waitwise.Simulation;

/// <summary>A file's text in whole lines of limited length, each ended by a line feed whatever the file used.</summary>
internal sealed class TraceText(TextReader source, string file, CancellationToken cancellationToken) : TextReader
{
    // Whole lines lie from _start to _ready, and the beginning of the next from there to _end.
    private char[] _buffer = new char[16_384];
    private int _start;
    private int _ready;
    private int _end;
    private bool _followsReturn;

    public string File => file;

    /// <summary>How many lines have been handed out.</summary>
    public long Lines { get; private set; }

    /// <summary>Whether a last line with no line end is kept back, because its writer was interrupted.</summary>
    public bool SkipsUnfinishedLine { get; set; }

    public bool HasSkippedLine { get; private set; }

    /// <summary>Shows the next line without moving past it.</summary>
    public bool TryPeekLine(out ReadOnlySpan<char> line)
    {
        bool hasLine = Fill();
        line = _buffer.AsSpan(_start.._ready);
        line = hasLine ? line[..line.IndexOf('\n')] : [];
        return hasLine;
    }

    public void SkipLine()
    {
        _start += _buffer.AsSpan(_start.._ready).IndexOf('\n') + 1;
        Lines++;
    }

    public override int Read(char[] buffer, int index, int count) => Read(buffer.AsSpan(index, count));

    public override int Read(Span<char> buffer)
    {
        int count = Fill() ? Math.Min(buffer.Length, _ready - _start) : 0;
        var text = _buffer.AsSpan(_start, count);
        text.CopyTo(buffer);
        _start += count;
        Lines += text.Count('\n');
        return count;
    }

    public TraceFormatException Error(long? line, string problem, string? column = null, string? value = null) => new(file, line, column, value, problem);

    private bool Fill()
    {
        while (_start == _ready)
        {
            cancellationToken.ThrowIfCancellationRequested();
            MakeRoom();
            int count = source.Read(_buffer.AsSpan(_end));
            if (count == 0)
            {
                return FinishLastLine();
            }

            var added = _buffer.AsSpan(_end, UnifyLineEnds(_buffer.AsSpan(_end, count)));
            _ready = added.LastIndexOf('\n') is >= 0 and int last ? _end + last + 1 : 0;
            _end += added.Length;
        }

        return true;
    }

    private void MakeRoom()
    {
        _buffer.AsSpan(_start.._end).CopyTo(_buffer);
        (_start, _ready, _end) = (0, 0, _end - _start);
        if (_end > TraceLimits.LineLength)
        {
            throw Error(Lines + 1, string.Create(CultureInfo.InvariantCulture, $"A line may have at most {TraceLimits.LineLength:N0} characters. Put each job on a line of its own."));
        }

        if (_end == _buffer.Length)
        {
            Array.Resize(ref _buffer, Math.Min(2 * _buffer.Length, TraceLimits.LineLength + 1));
        }
    }

    private bool FinishLastLine()
    {
        HasSkippedLine |= _end > 0 && SkipsUnfinishedLine;
        if (_end == 0 || SkipsUnfinishedLine)
        {
            _end = 0;
            return false;
        }

        _buffer[_end++] = '\n';
        _ready = _end;
        return true;
    }

    /// <returns>The length of what is left.</returns>
    private int UnifyLineEnds(Span<char> text)
    {
        if (!_followsReturn && !text.Contains('\r'))
        {
            return text.Length;
        }

        int length = 0;
        foreach (char c in text)
        {
            if (c != '\n' || !_followsReturn)
            {
                text[length++] = c == '\r' ? '\n' : c;
            }

            _followsReturn = c == '\r';
        }

        return length;
    }
}
