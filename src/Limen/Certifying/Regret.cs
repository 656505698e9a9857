namespace Limen;

/// <summary>The most that each player could gain by changing strategy alone. Both are 0 in an equilibrium.</summary>
/// <typeparam name="T"><see cref="double"/> or <see cref="Rational"/>.</typeparam>
/// <param name="Spy">The spy's regret.</param>
/// <param name="Defender">The defender's regret.</param>
public readonly record struct Regret<T>(T Spy, T Defender);
