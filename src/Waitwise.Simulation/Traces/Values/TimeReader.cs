namespace Waitwise.Simulation;

/// <summary>Reads times on one clock as nanoseconds from the first one read. Whole numbers make the result the same in any order of rows.</summary>
/// <param name="noun">What to call a time in messages.</param>
/// <param name="numbers">Reads bare numbers.</param>
/// <param name="dates">Reads dates.</param>
internal sealed class TimeReader(string noun, NumberReader numbers, DateReader dates)
{
    public const string GiveUnit = "--arrival-unit (TraceOptions.ArrivalUnit)";

    private decimal? _origin;
    private bool? _areDates;
    private decimal _lastClock;
    private bool _areSpreadsheetDates = true;

    public NumberReader Numbers => numbers;

    /// <summary>The unit that was taken for bare numbers because none was stated.</summary>
    public TraceUnit? GuessedUnit { get; private set; }

    /// <summary>Whether every time was a bare number of no stated unit that a spreadsheet would show as a date from 2000 to 2050.</summary>
    public bool MayBeSpreadsheetDates => _areSpreadsheetDates && _origin is not null;

    /// <returns>Null if the text reads two ways and a later row may settle which.</returns>
    public long? Read(ReadOnlySpan<char> text, TraceUnit? unit)
    {
        if (ReadSeconds(text, unit) is not { } seconds)
        {
            return null;
        }

        _origin ??= seconds;
        decimal offset = seconds - _origin.Value;
        return Math.Abs(offset) <= TraceLimits.SpanSeconds
            ? (long)decimal.Round(offset * 1_000_000_000)
            : throw new BadValueException($"This is more than 100 years from the first {noun}. Correct it, or give the column's unit with {GiveUnit}.");
    }

    private decimal? ReadSeconds(ReadOnlySpan<char> text, TraceUnit? unit)
    {
        // As PowerShell and older .NET write a date in JSON: Unix milliseconds, then an offset that does not change them.
        if (text.StartsWith("/Date(") && text.EndsWith(")/"))
        {
            text = text[6..^2] is [.. var milliseconds, '+' or '-', _, _, _, _] ? milliseconds : text[6..^2];
            unit = TraceUnit.Milliseconds;
        }

        // With points for thousands, "1.234.567" is a number; "01.02.2025" never is.
        if (numbers.TryRead(text, out decimal? number))
        {
            RequireSameKind(isDate: false);
            _areSpreadsheetDates &= unit is null && number is null or (>= 36_526 and < 55_154);
            return number is { } count ? (unit ?? GuessUnit(count)).ToSeconds(count) : null;
        }

        _areSpreadsheetDates = false;
        if (Timestamp.TryParse(text, out var timestamp))
        {
            RequireSameKind(isDate: true);
            return dates.Read(timestamp, isLastChance: numbers.LastResort is not null);
        }

        if (DurationReader.TryRead(text, numbers, out decimal? elapsed))
        {
            RequireSameKind(isDate: false);
            return text.Contains(':') ? RequireSameDay(elapsed.GetValueOrDefault()) : elapsed;
        }

        throw new BadValueException(
            $"This is not a time of {noun}. "
            + "Write seconds (12.5), Unix time, or a date and time (2025-03-14T09:26:53.589+01:00), or leave the row out with --where.");
    }

    // The ranges are the years 2000 to 2100 in each unit. As seconds, any of them is thousands of years.
    private TraceUnit GuessUnit(decimal count)
    {
        var unit = count switch
        {
            < 1e11m => TraceUnit.Seconds,
            >= 9.46e11m and < 4.11e12m => TraceUnit.Milliseconds,
            >= 9.46e14m and < 4.11e15m => TraceUnit.Microseconds,
            >= 6.30e17m and < 6.63e17m => TraceUnit.Ticks,
            >= 9.46e17m and < 4.11e18m => TraceUnit.Nanoseconds,
            _ => throw new BadValueException($"This is too large for seconds, and is no recent Unix time. Give the column's unit with {GiveUnit}."),
        };
        GuessedUnit ??= unit;
        return unit == GuessedUnit ? unit : throw new BadValueException(
            $"This looks like {unit.Plural()}, and the first {noun} like {GuessedUnit.Value.Plural()}. Correct it, or give the column's unit with {GiveUnit}.");
    }

    private void RequireSameKind(bool isDate)
    {
        _areDates ??= isDate;
        if (_areDates != isDate)
        {
            string difference = isDate ? "is not a date, and this one is" : "is a date, and this one is not";
            throw new BadValueException($"The first {noun} {difference}. Write every {noun} the same way.");
        }
    }

    // Sorting would move the jobs after midnight to the front.
    private decimal RequireSameDay(decimal clock)
    {
        if (_lastClock - clock >= 12 * 3600 && _lastClock < 86_400)
        {
            throw new BadValueException(
                "The time of day has gone back by 12 hours or more, so the log may have passed midnight. "
                + "Add the date, as the column date+time does, or sort the rows.");
        }

        _lastClock = clock;
        return clock;
    }
}
