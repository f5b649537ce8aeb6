namespace Waitwise.Dispatching;

/// <summary>
/// What <see cref="IJobDispatcher"/> has no parameter for. It travels with the execution context, through
/// a user's decorator and any awaits in it, to the dispatcher behind.
/// </summary>
internal sealed record Terms(string? Key, Patience Patience)
{
    private static readonly AsyncLocal<Terms?> Ambient = new();

    // Most programs have no decorator, and need not look.
    private static bool _hasBeenUsed;

    public static Terms? Current => _hasBeenUsed ? Ambient.Value : null;

    public static Scope WithKey(string? key) => new(new Terms(key, Current?.Patience ?? Patience.RoomAndTurn));

    public static Scope WithPatience(Patience patience) => new(new Terms(Current?.Key, patience));

    /// <summary>The terms are for one submission, and must not pass to whatever its job submits.</summary>
    public static Scope None() => new(terms: null);

    public readonly struct Scope : IDisposable
    {
        private readonly Terms? _outer;

        public Scope(Terms? terms)
        {
            _hasBeenUsed = true;
            _outer = Ambient.Value;
            Ambient.Value = terms;
        }

        public void Dispose() => Ambient.Value = _outer;
    }

    /// <summary>Carries a refusal back through a decorator, to a caller who then gets null.</summary>
    public sealed class RefusedException() : InvalidOperationException("The job would have had to wait for longer than its caller allows.");
}
