using System.Buffers;
using static System.FormattableString;

namespace Waitwise.Simulation;

/// <summary>A file's text in whole lines of limited length, each ended by a line feed whatever the file used.</summary>
internal sealed class TraceText(TextReader reader, TraceSource source, CancellationToken cancellationToken) : TextReader
{
    private static readonly SearchValues<char> Blank = SearchValues.Create("\n \t,;|\"\0");

    // Whole lines lie from _start to _ready, and the beginning of the next from there to _end.
    private char[] _buffer = new char[16_384];
    private int _start;
    private int _ready;
    private int _end;
    private bool _followsReturn;
    private long _blankLines;

    public TraceSource Source => source;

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

    /// <summary>Shows the next line, or as much of it as a line may have. JSON is not bound to lines.</summary>
    public ReadOnlySpan<char> PeekStart()
    {
        _ = Fill(enough: TraceLimits.LineLength);
        var text = _buffer.AsSpan(_start.._end);
        return text.IndexOf('\n') is >= 0 and int end ? text[..end] : text;
    }

    /// <summary>Hands out the text that is at hand, in whole lines or not, without counting them. It is empty only at the end.</summary>
    public ReadOnlySpan<char> TakePiece()
    {
        _ = Fill(enough: 1);
        var piece = _buffer.AsSpan(_start.._end);
        _start = _end;
        _ready = _end;
        return piece;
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

    /// <param name="enough">How much of a line will do, if its end has not come yet.</param>
    private bool Fill(int enough = int.MaxValue)
    {
        while (_start == _ready && _end - _start < enough)
        {
            cancellationToken.ThrowIfCancellationRequested();
            MakeRoom();
            int count = reader.Read(_buffer.AsSpan(_end));
            if (count == 0)
            {
                return FinishLastLine();
            }

            var added = _buffer.AsSpan(_end, UnifyLineEnds(_buffer.AsSpan(_end, count)));
            _ready = added.LastIndexOf('\n') is >= 0 and int last ? _end + last + 1 : 0;
            _end += added.Length;
            LimitBlanks(added);
        }

        return true;
    }

    private void MakeRoom()
    {
        _buffer.AsSpan(_start.._end).CopyTo(_buffer);
        _end -= _start;
        _start = 0;
        _ready = 0;
        if (_end > TraceLimits.LineLength)
        {
            throw source.Error(Lines + 1, Invariant($"A line may have at most {TraceLimits.LineLength:N0} characters. Put each job on a line of its own."));
        }

        if (_end == _buffer.Length)
        {
            Array.Resize(ref _buffer, Math.Min(2 * _buffer.Length, TraceLimits.LineLength + 1));
        }
    }

    // Blank lines pack a thousandfold, and no other limit counts them. Only whole blocks of them matter, so rows pay for no more than one look.
    private void LimitBlanks(ReadOnlySpan<char> block)
    {
        const int CharactersPerLine = 64;
        if (block.ContainsAnyExcept(Blank))
        {
            return;
        }

        _blankLines += Math.Max(block.Count('\n'), block.Length / CharactersPerLine);
        if (_blankLines > source.Options.MostBlankLines)
        {
            throw source.Error(null, Invariant($"The file has more than {source.Options.MostBlankLines:N0} blank lines. Remove them."));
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
