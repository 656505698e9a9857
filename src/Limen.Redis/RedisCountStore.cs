using System.Globalization;
using StackExchange.Redis;

namespace Limen.Redis;

/// <summary>
/// Counts in Redis or Redis Cluster: one expiring key for each policy, window and source. It never throws for an outage;
/// it answers null, so that the classifier counts locally, and recovers by itself. Thread-safe.
/// </summary>
public sealed class RedisCountStore : ICountStore, IDisposable
{
    // It touches one key, passed as a key, so it is valid on a cluster. A first sight is returned as −1 − total.
    private const string Script = """
        local stored = redis.call('GET', KEYS[1])
        local total = math.max(tonumber(stored or 0), tonumber(ARGV[2])) + tonumber(ARGV[1])
        redis.call('SET', KEYS[1], string.format('%d', total), 'EX', ARGV[3])
        if stored then return total end
        return -1 - total
        """;

    private const string NoConnection = "no connection; check the address and the password";

    private static readonly TimeSpan Grace = TimeSpan.FromMinutes(10);
    private static readonly TimeSpan RetryInterval = TimeSpan.FromSeconds(1);

    private readonly IDatabase database;
    private readonly RedisCountStoreOptions options;
    private ConnectionMultiplexer? owned;
    private volatile string? fault;

    // When Redis last left a call unanswered, or 0. While set, one call a second tries it, and the others do not wait.
    private long silentSince;

    /// <summary>Uses a connection that the caller owns. Give it <c>abortConnect=false</c>, so that it outlives an outage at start-up.</summary>
    public RedisCountStore(IConnectionMultiplexer connection, RedisCountStoreOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(connection);
        (database, this.options) = (connection.GetDatabase(), options ?? new());
        ArgumentOutOfRangeException.ThrowIfLessThanOrEqual(this.options.Timeout, TimeSpan.Zero);
    }

    /// <summary>Why the latest call to Redis failed, or null if it succeeded. It holds no password.</summary>
    public string? Fault => fault;

    /// <summary>Connects, and keeps trying in the background if Redis is away. Disposing of the store closes the connection.</summary>
    /// <param name="connection">A StackExchange.Redis connection string, or a <c>redis://</c> or <c>rediss://</c> URL.</param>
    /// <param name="options">Settings, if the defaults do not suit.</param>
    /// <param name="cancellationToken">Stops the wait for the first connection.</param>
    /// <exception cref="FormatException">The connection is malformed.</exception>
    public static async Task<RedisCountStore> ConnectAsync(
        string connection,
        RedisCountStoreOptions? options = null,
        CancellationToken cancellationToken = default
    )
    {
        var configuration = RedisConnectionText.Parse(connection);
        configuration.AbortOnConnectFail = false;
        configuration.ConnectRetry = 1;
        configuration.ConnectTimeout = Math.Min(configuration.ConnectTimeout, 2000);
        configuration.ReconnectRetryPolicy = new LinearRetry(1000);

        // Hits queued during an outage would be counted a second time when it ends.
        configuration.BacklogPolicy = BacklogPolicy.FailFast;
        var connecting = ConnectionMultiplexer.ConnectAsync(configuration);
        await Task.WhenAny(connecting.WaitAsync(cancellationToken)).ConfigureAwait(false);
        if (cancellationToken.IsCancellationRequested)
        {
            _ = connecting.ContinueWith(
                late => late.Result.Dispose(),
                CancellationToken.None,
                TaskContinuationOptions.OnlyOnRanToCompletion,
                TaskScheduler.Default
            );
            throw new OperationCanceledException(cancellationToken);
        }

        var multiplexer = await connecting.ConfigureAwait(false);
        return new(multiplexer, options)
        {
            owned = multiplexer,
            fault = multiplexer.IsConnected ? null : NoConnection,
        };
    }

    /// <inheritdoc/>
    public async ValueTask<Tally?> AddAsync(CountKey key, int hits, long knownHits, CancellationToken cancellationToken = default)
    {
        var clock = options.TimeProvider;
        var silent = Interlocked.Read(ref silentSince);
        if (
            silent != 0
            && (
                clock.GetElapsedTime(silent) < RetryInterval
                || Interlocked.CompareExchange(ref silentSince, clock.GetTimestamp(), silent) != silent
            )
        )
        {
            return null;
        }

        // Relative to now and capped, so that replayed logs and wild dates both leave keys that expire.
        var remaining = Math.Clamp(
            (key.WindowStart + key.Window - clock.GetUtcNow()).TotalSeconds,
            0,
            key.Window.TotalSeconds + Grace.TotalSeconds
        );
        var name = string.Create(
            CultureInfo.InvariantCulture,
            $"{options.KeyPrefix}{Uri.EscapeDataString(key.Policy)}:{(long)key.Window.TotalSeconds}:{key.WindowStart.ToUnixTimeSeconds()}:{key.Source}"
        );
        try
        {
            var call = database.ScriptEvaluateAsync(Script, [name], [hits, knownHits, (long)(remaining + Grace.TotalSeconds)]);
            var reply = (long)await call.WaitAsync(options.Timeout, clock, cancellationToken).ConfigureAwait(false);
            if (fault is not null)
                (fault, silentSince) = (null, 0);
            return reply < 0 ? new(-1 - reply, IsFirst: true) : new(reply, IsFirst: false);
        }
        catch (Exception failure)
            when (failure is RedisException or TimeoutException or ObjectDisposedException
                || (failure is OperationCanceledException && !cancellationToken.IsCancellationRequested)
            )
        {
            // A broken connection fails at once, so one lost node of a cluster does not hold up the others' keys.
            Interlocked.Exchange(ref silentSince, failure is TimeoutException ? clock.GetTimestamp() : 0);
            fault = failure switch
            {
                TimeoutException => "no answer in time",
                RedisServerException => $"the server refused: {failure.Message.Split(' ')[0]}",
                _ => NoConnection,
            };
            return null;
        }
    }

    /// <summary>Closes the connection, if <see cref="ConnectAsync"/> opened it.</summary>
    public void Dispose() => owned?.Dispose();
}
