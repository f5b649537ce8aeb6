namespace Waitwise.Simulation;

/// <summary>Reads a column of arrivals as nanoseconds from the first one read. Whole numbers make the result the same in any order of rows.</summary>
internal sealed class ArrivalReader(TraceOptions options, NumberReader numbers, NoteList notes)
{
    public const string GiveUnit = "--arrival-unit (TraceOptions.ArrivalUnit)";

    private readonly DateReader _dates = new(options);
    private decimal? _origin;
    private bool? _areDates;
    private TraceUnit? _guessedUnit;
    private decimal _lastClock;

    public NumberReader Numbers => numbers;

    /// <summary>Whether every arrival was a bare number of no stated unit that a spreadsheet would show as a date from 2000 to 2050.</summary>
    public bool MayBeSpreadsheetDates { get; private set; } = true;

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
            : throw new BadValueException($"This is more than 100 years from the first arrival. Correct it, or give the column's unit with {GiveUnit}.");
    }

    private decimal? ReadSeconds(ReadOnlySpan<char> text, TraceUnit? unit)
    {
        // With points for thousands, "1.234.567" is a number; "01.02.2025" never is.
        if (numbers.TryRead(text, out decimal? number))
        {
            RequireSameKind(isDate: false);
            MayBeSpreadsheetDates &= unit is null && number is null or (>= 36_526 and < 55_154);
            return number is { } count ? (unit ?? GuessUnit(count)).ToSeconds(count) : null;
        }

        MayBeSpreadsheetDates = false;
        if (Timestamp.TryParse(text, out var timestamp))
        {
            RequireSameKind(isDate: true);
            return _dates.Read(timestamp, isLastChance: numbers.LastResort is not null);
        }

        if (DurationReader.TryRead(text, numbers, out decimal? elapsed))
        {
            RequireSameKind(isDate: false);
            return text.Contains(':') ? RequireSameDay(elapsed.GetValueOrDefault()) : elapsed;
        }

        throw new BadValueException(
            "This is not a time of arrival. Write seconds (12.5), Unix time, or a date and time (2025-03-14T09:26:53.589+01:00), or remove the row.");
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
        if (_guessedUnit is null && unit != TraceUnit.Seconds)
        {
            notes.Add($"Arrivals were read as {unit.Plural()}, judging by their size. If they are not, give {GiveUnit}.");
        }

        _guessedUnit ??= unit;
        return unit == _guessedUnit
            ? unit
            : throw new BadValueException($"This looks like {unit.Plural()}, and the first arrival like {_guessedUnit.Value.Plural()}. Correct it, or give the column's unit with {GiveUnit}.");
    }

    private void RequireSameKind(bool isDate)
    {
        _areDates ??= isDate;
        if (_areDates != isDate)
        {
            throw new BadValueException($"The first arrival is {(isDate ? "not " : "")}a date, and this one is{(isDate ? "" : " not")}. Write every arrival the same way.");
        }
    }

    // Sorting would move the jobs after midnight to the front.
    private decimal RequireSameDay(decimal clock) => _lastClock - clock < 12 * 3600 || _lastClock >= 86_400
        ? _lastClock = clock
        : throw new BadValueException("The time of day has gone back by 12 hours or more, so the log may have passed midnight. Add the date to each arrival, or sort the rows.");
}
