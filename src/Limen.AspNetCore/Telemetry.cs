using System.Diagnostics.Metrics;
using System.Text.Encodings.Web;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;

namespace Limen.AspNetCore;

/// <summary>How many sources a limiter holds in this process, has dropped, and may hold.</summary>
internal sealed record StoreGauges(Func<long> Tracked, Func<long> Dropped, int Most);

/// <summary>One limiter's log messages and metrics.</summary>
internal sealed partial class Telemetry
{
    /// <summary>The meter's name and the logger's category.</summary>
    public const string Name = "Limen.AspNetCore";

    private readonly string limiter;
    private readonly StoreGauges local;
    private readonly TimeProvider clock;
    private readonly ILogger logger;
    private readonly KeyValuePair<string, object?> tag;
    private readonly Counter<long> hitCounter;
    private readonly Counter<long> alertCounter;
    private readonly Counter<long> fallbackCounter;
    private readonly Counter<long> refusalCounter;
    private readonly Counter<long> findingCounter;
    private long lastFallback;
    private long droppedWhenLogged;

    public Telemetry(string limiter, StoreGauges local, IServiceProvider services)
    {
        this.limiter = limiter;
        this.local = local;
        clock = services.GetRequiredService<TimeProvider>();
        logger = services.GetRequiredService<ILoggerFactory>().CreateLogger(Name);
        tag = new KeyValuePair<string, object?>("limen.limiter", limiter);
        var meter = services.GetRequiredService<IMeterFactory>().Create(Name);
        hitCounter = meter.CreateCounter<long>("limen.hits", "{hit}", "Hits that were let through or reported.");
        alertCounter = meter.CreateCounter<long>("limen.alerts", "{alert}", "Sources that reached their threshold.");
        findingCounter = meter.CreateCounter<long>("limen.findings", "{finding}", "Findings among sign-ins.");
        refusalCounter = meter.CreateCounter<long>(
            "limen.refusals",
            "{request}",
            "Requests that were refused, or in a dry run would have been.");
        fallbackCounter = meter.CreateCounter<long>(
            "limen.fallbacks",
            "{decision}",
            "Decisions made on local counts because the shared store was out of reach.");
        meter.CreateObservableGauge(
            "limen.tracked_sources",
            () => new Measurement<long>(local.Tracked(), tag),
            "{source}",
            "Sources tracked in this process.");
        meter.CreateObservableCounter(
            "limen.dropped_sources",
            () => new Measurement<long>(local.Dropped(), tag),
            "{source}",
            "Sources dropped for lack of room.");
    }

    /// <summary>Hears in a sentence of each fault that is logged, and of its end.</summary>
    public Action<string>? Faulted { get; set; }

    public void Count(string source, int hits, in Verdict verdict, bool isDryRun)
    {
        if (hits > 0 && !verdict.IsBlocked)
            CountHits(hits);
        if (verdict.IsNewAlert)
            Alert(source, verdict.Hits, isDryRun);
        NoteStores(verdict.IsFallback);
    }

    public void CountHits(int hits) => hitCounter.Add(hits, tag);

    public void Alert(string source, long hits, bool isDryRun)
    {
        // A user's name must not be able to forge a line of the log.
        var safeSource = JavaScriptEncoder.UnsafeRelaxedJsonEscaping.Encode(source);
        alertCounter.Add(1, tag);
        if (isDryRun)
            LogDryAlert(limiter, safeSource, hits);
        else
            LogAlert(limiter, safeSource, hits);
    }

    public void NoteStores(bool isFallback)
    {
        // With one node of a cluster away, successes and failures alternate, so recovery needs a quiet second.
        if (isFallback)
        {
            fallbackCounter.Add(1, tag);
            if (Interlocked.Exchange(ref lastFallback, clock.GetTimestamp()) == 0)
            {
                LogFallback(limiter);
                Faulted?.Invoke("The shared store is out of reach, so this server counts alone.");
            }
        }
        else if (TryEndFallback())
        {
            LogRecovered(limiter);
            Faulted?.Invoke("The shared store is in reach again.");
        }

        var dropped = local.Dropped();
        if (dropped > 2 * Volatile.Read(ref droppedWhenLogged))
        {
            Volatile.Write(ref droppedWhenLogged, dropped);
            LogDropped(limiter, local.Most, dropped);
        }
    }

    public void CountRefusal() => refusalCounter.Add(1, tag);

    /// <summary>For a set-up that cannot do what was meant. The advice is a whole sentence.</summary>
    public void Advise(string advice) => LogAdvice(limiter, advice);

    public void Reloaded() => LogReloaded(limiter);

    public void FileFailed(string consequence, Exception fault)
    {
        LogFileFault(limiter, consequence, fault.Message);
        Faulted?.Invoke($"{consequence}: {fault.Message}");
    }

    public void FileRecovered(string path)
    {
        LogFileRecovered(limiter, path);
        Faulted?.Invoke($"{path} is saved again.");
    }

    public void Finding(string kind, string? userName, string text)
    {
        findingCounter.Add(1, tag, new KeyValuePair<string, object?>("limen.finding", kind));
        LogFinding(limiter, kind, JavaScriptEncoder.UnsafeRelaxedJsonEscaping.Encode(userName ?? "no account"), text);
    }

    public void Support(string deed) => LogSupport(limiter, deed);

    /// <summary>True for only one caller, once a second has passed since the last fallback.</summary>
    private bool TryEndFallback()
    {
        var last = Volatile.Read(ref lastFallback);
        if (last == 0 || clock.GetElapsedTime(last).TotalSeconds < 1)
            return false;

        return Interlocked.CompareExchange(ref lastFallback, 0, last) == last;
    }

    [LoggerMessage(10, LogLevel.Warning, "Limen {Limiter}: finding {Kind} ({UserName}): {Text}")]
    private partial void LogFinding(string limiter, string kind, string userName, string text);

    [LoggerMessage(11, LogLevel.Information, "Limen {Limiter}: support {Deed}")]
    private partial void LogSupport(string limiter, string deed);

    [LoggerMessage(12, LogLevel.Information, "Limen {Limiter}: {Path} is saved again")]
    private partial void LogFileRecovered(string limiter, string path);

    [LoggerMessage(5, LogLevel.Error, "Limen's {Handler} handler failed")]
    public partial void HandlerFailed(string handler, Exception fault);

    [LoggerMessage(6, LogLevel.Warning, "Limen {Limiter}: {Advice}")]
    private partial void LogAdvice(string limiter, string advice);

    [LoggerMessage(7, LogLevel.Information, "Limen {Limiter}: loaded the changed policy")]
    private partial void LogReloaded(string limiter);

    [LoggerMessage(8, LogLevel.Error, "Limen {Limiter}: {Consequence}: {Cause}")]
    private partial void LogFileFault(string limiter, string consequence, string cause);

    [LoggerMessage(1, LogLevel.Warning, "Limen {Limiter}: {Source} reached its threshold with {Hits} hits")]
    private partial void LogAlert(string limiter, string source, long hits);

    [LoggerMessage(
        9,
        LogLevel.Warning,
        "Limen {Limiter}: {Source} reached its threshold with {Hits} hits; this is a dry run, so it is not refused")]
    private partial void LogDryAlert(string limiter, string source, long hits);

    [LoggerMessage(
        2,
        LogLevel.Warning,
        "Limen {Limiter}: the shared counts are out of reach; counting on this server alone")]
    private partial void LogFallback(string limiter);

    [LoggerMessage(3, LogLevel.Information, "Limen {Limiter}: shared counting has resumed")]
    private partial void LogRecovered(string limiter);

    [LoggerMessage(
        4,
        LogLevel.Error,
        "Limen {Limiter}: more than {MaxSources} sources; "
            + "{Dropped} with the fewest hits were forgotten. Raise MaxSources")]
    private partial void LogDropped(string limiter, int maxSources, long dropped);
}
