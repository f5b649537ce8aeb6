using System.Runtime.CompilerServices;

namespace Waitwise.Simulation;

/// <summary>Puts one column's dates on a common clock, and learns from them whether the day or the month comes first.</summary>
/// <param name="options">What the user said about the dates.</param>
/// <param name="notes">Receives what was assumed.</param>
/// <param name="sharesOrderWith">The reader of another column of the file, whose dates may settle the order for both.</param>
internal sealed class DateReader(TraceOptions options, NoteList notes, DateReader? sharesOrderWith = null)
{
    private const string GiveOrder = "--date-order day-first or month-first (TraceOptions.DateOrder)";

    private readonly StrongBox<DateOrder?> _order = sharesOrderWith?._order ?? new(options.DateOrder);
    private (bool HasOffset, long Abbreviation)? _firstZone;
    private (int Year, int Month)? _lastWithoutYear;

    /// <returns>Seconds since the year 1, or null if the date reads two ways and a later row may settle which.</returns>
    public decimal? Read(Timestamp time, bool isLastChance)
    {
        if ((time.Order ?? FindOrder(time, isLastChance)) is not { } order)
        {
            return null;
        }

        if (time.HasNoYear)
        {
            time = time with { Year = FindYear(time) };
        }

        var date = time.ToDate(order) ?? throw new BadValueException(time.Order is null
            ? $"There is no such date when the {(order == DateOrder.DayFirst ? "day" : "month")} comes first. Write every date in the same order."
            : "There is no such date. Correct it.");
        return (date.DayNumber * 86_400L) - FindOffset(time, date) + time.TimeOfDay;
    }

    private DateOrder? FindOrder(in Timestamp time, bool isLastChance)
    {
        if (time.Year < 100 && options.DateOrder is null)
        {
            throw new BadValueException(
                $"With a year of two digits, any part of this date may be the year. If it is the last, give {GiveOrder}; otherwise write all four digits.");
        }

        _order.Value ??= time switch
        {
            { First: > 12 } => DateOrder.DayFirst,
            { Second: > 12 } => DateOrder.MonthFirst,
            { IsDotted: true } when isLastChance => DateOrder.DayFirst,
            _ => null,
        };
        if (_order.Value is null && time.First == time.Second)
        {
            return DateOrder.DayFirst;
        }

        return _order.Value is null && isLastChance
            ? throw new BadValueException($"The day or the month may come first, and no other date settles it. Give {GiveOrder}.")
            : _order.Value;
    }

    // Each date goes in the year that puts it nearest to the one before.
    private int FindYear(in Timestamp time)
    {
        if (options.TimeZone is not null)
        {
            throw new BadValueException("This date has no year, so --time-zone cannot tell when the clocks changed. Leave that out, or log the year.");
        }

        if (_lastWithoutYear is not var (year, month))
        {
            notes.Add("The dates have no year. They were read as if it were no leap year, each within six months of the row before.");
            year = 2002;
            month = time.First;
        }

        year += (month - time.First) / 7;
        _lastWithoutYear = (year, time.First);
        return year;
    }

    private int FindOffset(in Timestamp time, DateOnly date)
    {
        if (options.TimeZone is not { } zone)
        {
            _firstZone ??= (time.Offset is not null, time.Abbreviation);
            if (_firstZone.Value.HasOffset != time.Offset is not null)
            {
                throw new BadValueException(
                    "Some times have an offset from UTC and some do not. Give the zone of the others with --time-zone (TraceOptions.TimeZone).");
            }

            return _firstZone.Value.Abbreviation == time.Abbreviation
                ? time.Offset ?? 0
                : throw new BadValueException("The zone's abbreviation changes here. Give the zone with --time-zone (TraceOptions.TimeZone).");
        }

        if (time.Offset is { } offset)
        {
            return offset;
        }

        var local = date.ToDateTime(TimeOnly.MinValue).AddSeconds(Math.Min((int)time.TimeOfDay, 86_399));
        return zone.IsInvalidTime(local) || zone.IsAmbiguousTime(local)
            ? throw new BadValueException($"The clocks of {zone.Id} changed then, so this time happened twice or never. "
                + "Export the times in UTC or with their offsets.")
            : (int)zone.GetUtcOffset(local).TotalSeconds;
    }
}
