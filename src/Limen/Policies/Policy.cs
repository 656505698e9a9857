using System.Globalization;
using System.Net;
using System.Text;
using System.Text.Json;

namespace Limen;

/// <summary>
/// A random threshold, ready to enforce. It holds no secret: the attacker may know it. Immutable and thread-safe.
/// </summary>
public sealed class Policy
{
    internal const string DefaultName = "default";
    internal const long LongestWindowSeconds = 366 * 86_400;

    private readonly Sampler sampler;
    private readonly AddressGrouping grouping = new(new PolicyInput());

    /// <summary>Makes a policy, usually from an equilibrium's <see cref="Equilibrium{T}.Defender"/>.</summary>
    /// <param name="thresholds">The thresholds and their probabilities.</param>
    /// <param name="window">
    /// How long hits add up: whole seconds, at most 366 days. Windows are aligned to the Unix epoch.
    /// </param>
    /// <param name="response">What happens to a flagged source.</param>
    /// <param name="name">Keeps the draws and counts of different policies apart.</param>
    /// <exception cref="ArgumentException">
    /// The window is not as described, or the name is empty, over 200 characters or has a control character.
    /// </exception>
    public Policy(Distribution<double> thresholds, TimeSpan window, Response response, string name = DefaultName)
    {
        ArgumentNullException.ThrowIfNull(thresholds);
        ArgumentNullException.ThrowIfNull(name);
        WindowSeconds = window.Ticks / TimeSpan.TicksPerSecond;
        if (WindowSeconds is < 1 or > LongestWindowSeconds || window.Ticks % TimeSpan.TicksPerSecond != 0)
            throw new ArgumentException("The window must be a whole number of seconds, from 1 second to 366 days.");
        if (NameFault(name) is { } fault)
            throw new ArgumentException(fault);
        if (response is not (Response.Alert or Response.Block))
            throw new ArgumentOutOfRangeException(nameof(response));
        Thresholds = thresholds;
        Response = response;
        Name = name;
        sampler = new Sampler(thresholds);
    }

    /// <summary>The name, which is part of every draw.</summary>
    public string Name { get; }

    /// <summary>How long hits add up.</summary>
    public TimeSpan Window => TimeSpan.FromSeconds(WindowSeconds);

    /// <summary>What happens to a flagged source.</summary>
    public Response Response { get; }

    /// <summary>The thresholds and their probabilities.</summary>
    public Distribution<double> Thresholds { get; }

    /// <summary>
    /// Whether this is a limit that remembers logins, with <see cref="Window"/> as its memory. A
    /// <c>LoginLimiter</c> enforces such a policy, and a <c>Classifier</c> any other.
    /// </summary>
    public bool Remembers => Remember is not null;

    internal long WindowSeconds { get; }

    internal Remembering? Remember
    {
        get;
        init
        {
            var fits = Thresholds.Values[0] >= 1 && Thresholds.Values[^1] <= Remembering.HighestThreshold;
            if (value is not null && (!fits || Response != Response.Block))
            {
                throw new ArgumentException(
                    "A policy that remembers needs the response \"block\", "
                        + $"and thresholds from 1 to {Remembering.HighestThreshold}.");
            }

            field = value;
        }
    }

    internal PolicyInput Input
    {
        get;
        init
        {
            field = value;
            grouping = new AddressGrouping(value);
        }
    } = new();

    /// <summary>The file's <c>tuning</c> object, kept as it was written.</summary>
    internal JsonElement? Tuning { get; init; }

    /// <summary>Reads a policy file, as <c>limen plan --out</c> writes it.</summary>
    /// <exception cref="FormatException">The file is no policy, or is of a later version.</exception>
    /// <exception cref="IOException">The file cannot be read.</exception>
    public static Policy Load(string path)
    {
        // A name or a test with its letters replaced would silently be another.
        var strict = new UTF8Encoding(encoderShouldEmitUTF8Identifier: true, throwOnInvalidBytes: true);
        using var reader = new StreamReader(path, strict);
        try
        {
            // A log or a device named by mistake must not be read whole.
            while (reader.Peek() is ' ' or '\t' or '\r' or '\n')
                reader.Read();
            return Parse(reader.Peek() == '{' ? reader.ReadToEnd() : "");
        }
        catch (DecoderFallbackException fault)
        {
            throw new FormatException(
                "This is not a policy file, which is UTF-8 text. If you have edited one, save it as UTF-8.",
                fault);
        }
    }

    /// <summary>Reads the text of a policy file.</summary>
    /// <exception cref="FormatException">The text is no policy, or is of a later version.</exception>
    public static Policy Parse(string json) => PolicyReader.Read(json);

    /// <summary>The text of the policy file.</summary>
    public string ToJson() => PolicyWriter.Write(this);

    /// <summary>
    /// The source that an address counts as: <c>192.0.2.1</c>, or a network such as <c>2001:db8::/64</c> with the
    /// prefix that the policy was made for. Null if the policy ignores the address. No network that it gives holds an
    /// ignored address.
    /// </summary>
    public string? SourceOf(IPAddress address)
    {
        ArgumentNullException.ThrowIfNull(address);
        return grouping.TryGroup(Addresses.Bits(address), out var first) ? grouping.NameOf(first) : null;
    }

    /// <summary>
    /// The threshold of a source in the window that holds <paramref name="time"/>. It is the same wherever the key is
    /// the same.
    /// </summary>
    /// <param name="key">The secret key.</param>
    /// <param name="source">An address as <see cref="SourceOf"/> gives it, or any other text.</param>
    /// <param name="time">Any time in the window.</param>
    public int DrawThreshold(SecretKey key, string source, DateTimeOffset time)
    {
        ArgumentNullException.ThrowIfNull(key);
        ArgumentNullException.ThrowIfNull(source);
        var windowStart = Windows.StartOf(time.ToUnixTimeSeconds(), WindowSeconds);
        return sampler.At(
            key.Uniform(string.Create(CultureInfo.InvariantCulture, $"limen/1\n{Name}\n{source}\n{windowStart}")));
    }

    /// <summary>The same, with other log options or other lists of names.</summary>
    internal Policy With(PolicyInput? input = null, Remembering? remember = null) =>
        new(Thresholds, Window, Response, Name)
        {
            Input = input ?? Input,
            Remember = remember ?? Remember,
            Tuning = Tuning,
        };

    /// <summary>An entry of <see cref="Tuning"/>, if it is there and of this kind.</summary>
    internal JsonElement? Tuned(string name, JsonValueKind kind) =>
        Tuning is { } tuning && tuning.TryGetProperty(name, out var value) && value.ValueKind == kind ? value : null;

    // A line break in the name would let two different draws share one message.
    internal static string? NameFault(string name) =>
        name.Length is 0 or > 200 || name.Any(char.IsControl)
            ? "A policy's name must have 1 to 200 characters, none of them a control character."
            : null;
}
