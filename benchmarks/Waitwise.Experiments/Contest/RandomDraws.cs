namespace Waitwise.Experiments.Contest;

internal static class RandomDraws
{
    public static double Uniform(this Random random, double least, double most) => least + ((most - least) * random.NextDouble());

    public static double LogUniform(this Random random, double least, double most) => least * Math.Pow(most / least, random.NextDouble());

    public static double Exponential(this Random random, double mean) => -mean * Math.Log(1 - random.NextDouble());
}
