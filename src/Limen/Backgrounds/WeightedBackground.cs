namespace Limen;

/// <summary>A background from a weight for each count from 0 up, as smoothing gives them.</summary>
internal sealed class WeightedBackground(double[] weights, int slots) : Background(slots)
{
    // The range of a double's exponent.
    internal override long ExactBits => 2048;

    private protected override Tails<T> Build<T>()
    {
        var builder = new DistributionBuilder<T>(weights.Length);
        for (var hits = 0; hits < weights.Length; hits++)
            builder.Add(Math.Min(hits, Slots), T.CreateChecked(weights[hits]));
        var merged = builder.Build();
        return new Tails<T>(merged.Values.ToArray(), merged.Probabilities.ToArray());
    }
}
