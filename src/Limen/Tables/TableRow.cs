namespace Limen;

/// <summary>One thing that an attacker can do, such as a number of hits or any vector of features.</summary>
/// <param name="Name">What to call it.</param>
/// <param name="Weight">How common it is among ordinary sources, in any unit: 0 or more.</param>
/// <param name="Gain">R: what it gives the spy.</param>
/// <param name="Loss">δ: what a flag takes off that gain; above 0.</param>
public readonly record struct TableRow(string Name, Rational Weight, Rational Gain, Rational Loss);
