using System.Numerics;

namespace Limen;

/// <summary>What a fixed or random threshold gives away and what it costs.</summary>
/// <typeparam name="T"><see cref="double"/> or <see cref="Rational"/>.</typeparam>
/// <param name="SpyGain">u: the expected gain of the spy's best reply.</param>
/// <param name="FalseAlarmRate">F: the share of ordinary sources flagged in a window.</param>
public readonly record struct Score<T>(T SpyGain, T FalseAlarmRate)
    where T : struct, INumber<T>
{
    /// <summary>The defender's payoff against the spy's best reply, −(u + κF), for a false-alarm weight κ.</summary>
    public T Defendability(T falseAlarmWeight) => T.Zero - (SpyGain + (falseAlarmWeight * FalseAlarmRate));
}
