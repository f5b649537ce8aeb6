using System.Numerics;

namespace Waitwise.Simulation.Workloads;

/// <summary>The xoshiro256++ generator. A seeded <see cref="Random"/> is slower, and its nearby seeds give related streams.</summary>
internal struct RandomStream
{
    private ulong _a;
    private ulong _b;
    private ulong _c;
    private ulong _d;

    /// <summary>Each name has a stream of its own, so changing one class leaves the others' jobs as they were.</summary>
    public RandomStream(int seed, string name)
    {
        ulong state = (uint)seed;
        foreach (char c in name.ToUpperInvariant())
        {
            state = SplitMix(ref state) ^ c;
        }

        _a = SplitMix(ref state);
        _b = SplitMix(ref state);
        _c = SplitMix(ref state);
        _d = SplitMix(ref state);
    }

    /// <summary>Uniform on (0, 1], so that its logarithm is finite.</summary>
    public double NextUniform()
    {
        ulong bits = BitOperations.RotateLeft(_a + _d, 23) + _a;
        ulong shifted = _b << 17;
        _c ^= _a;
        _d ^= _b;
        _b ^= _c;
        _a ^= _d;
        _c ^= shifted;
        _d = BitOperations.RotateLeft(_d, 45);
        return (long)((bits >> 11) + 1) * (1.0 / (1L << 53));
    }

    public double NextExponential() => -Math.Log(NextUniform());

    public double NextNormal() => Math.Sqrt(2 * NextExponential()) * Math.Cos(Math.Tau * NextUniform());

    private static ulong SplitMix(ref ulong state)
    {
        ulong z = state += 0x9E3779B97F4A7C15;
        z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
        z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
        return z ^ (z >> 31);
    }
}
