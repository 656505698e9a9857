using System.Threading.Channels;
using Limen.Logs.Entries;
using Limen.Logs.Events;
using Limen.Logs.Inputs;
using Limen.Logs.Values;

namespace Limen.Logs.Following;

/// <summary>
/// Follows a pipe. A thread of its own waits for the pipe, so that signals and saves never do.
/// </summary>
internal sealed class PipedLog : ILiveInput
{
    private const int ChunksPerPoll = 16;

    // What comes after such a silence is taken for new, and not for the rest of a history.
    private static readonly TimeSpan Silence = TimeSpan.FromSeconds(3);

    private readonly Channel<byte[]> blocks = Channel.CreateBounded<byte[]>(16);
    private readonly string name;
    private readonly LiveContext context;
    private readonly ZoneWatch zone;
    private readonly SkewWatch skew;
    private readonly Chunk chunk = new();

    // Kept from the start, to recognize the format and to do so again when the options change.
    private byte[] start = [];
    private LogOptions options;
    private LiveFile? live;
    private ChunkReader? reader;
    private long lastRead;
    private bool hasCaughtUp;

    public PipedLog(string name, Stream pipe, LogOptions options, LiveContext context, Action arrived)
    {
        this.name = name;
        this.options = options;
        this.context = context;
        zone = new ZoneWatch(name, context.Warn);
        skew = new SkewWatch(name, options.Clock);
        lastRead = options.Clock.GetTimestamp();
        new Thread(() => Pump(pipe, arrived)) { IsBackground = true }.Start();
    }

    /// <summary>Is shown each run of whole lines, once they have been counted.</summary>
    public Action<ReadOnlySpan<byte>>? Counted { get; init; }

    public bool HasEnded { get; private set; }

    public string? Trouble => skew.Trouble;

    public bool Poll()
    {
        hasCaughtUp |= options.Clock.GetElapsedTime(lastRead) > Silence;
        var isClosed = blocks.Reader.Completion.IsCompleted;
        if (blocks.Reader.Completion.Exception?.InnerException is { } fault)
            throw InputException.Unreadable(name, fault);
        if (live is null && !Recognize(isClosed))
        {
            HasEnded = isClosed;
            return false;
        }

        reader!.MayGrow = !isClosed;
        var chunks = 0;
        var events = context.Sequencer.Events;
        for (; chunks < ChunksPerPoll && live!.Read(reader, chunk); chunks++)
        {
            live.Accept(chunk);
            Counted?.Invoke(chunk.Bytes);
        }

        if (!context.WantsOldWindows && chunks < ChunksPerPoll)
            zone.Note(live!, context.Sequencer.Events - events, options.Clock.GetUtcNow());
        if (hasCaughtUp && context.Sequencer.Events > events)
            skew.Note(context.Sequencer.LastTime);
        if (chunks > 0)
            lastRead = options.Clock.GetTimestamp();
        HasEnded = isClosed && chunks < ChunksPerPoll;
        return chunks > 0 || (!HasEnded && blocks.Reader.Completion.IsCompleted);
    }

    public Action Reconfigure(LogOptions next)
    {
        var replacement = live is null
            ? null
            : LiveFile.Recognize(name, start, isAllThereIs: true, next, context);
        return () =>
        {
            options = next;
            skew.Forget();
            if (live is null || replacement is null)
                return;
            replacement.Layout.Parser.TakeOver(live.Layout.Parser);

            replacement.Lines = live.Lines;
            replacement.Clock.Latest = live.Clock.Latest;
            live = replacement;
        };
    }

    public void Dispose() => blocks.Writer.TryComplete();

    private bool Recognize(bool isClosed)
    {
        var length = start.Length;
        while (start.Length < LiveFile.SampleBytes && blocks.Reader.TryRead(out var block))
            start = [.. start, .. start.Length == 0 ? block.AsSpan().TrimStart((byte)0) : block];
        if (start.Length > length || isClosed)
            live = LiveFile.Recognize(name, start, isClosed, options, context);
        if (live is null)
        {
            if (start.Length >= LiveFile.SampleBytes)
                throw InputException.In(name, Layout.UnknownFormat(new Sample(start)));
            return false;
        }

        var preamble = live.Layout.Parser.PreambleBytes;
        live.Lines = start.AsSpan(0, preamble).Count((byte)'\n');
        context.Totals.Lines += live.Lines;
        reader = new ChunkReader(new ArrivedStream(start.AsMemory(preamble), blocks.Reader), options.ChunkBytes);
        return true;
    }

    private void Pump(Stream pipe, Action arrived)
    {
        Exception? failure = null;
        try
        {
            var buffer = new byte[1 << 16];
            while (pipe.Read(buffer) is > 0 and var read)
            {
                blocks.Writer.WriteAsync(buffer[..read]).AsTask().GetAwaiter().GetResult();
                arrived();
            }
        }
        catch (Exception fault) when (fault is IOException or ChannelClosedException or UnauthorizedAccessException)
        {
            failure = fault;
        }

        blocks.Writer.TryComplete(failure);
        arrived();
    }

    /// <summary>What has arrived so far. It reads as ended whenever it would have to wait.</summary>
    private sealed class ArrivedStream(ReadOnlyMemory<byte> pending, ChannelReader<byte[]> blocks)
        : ReadOnlyStream(Null)
    {
        public override int Read(Span<byte> buffer)
        {
            if (pending.IsEmpty && blocks.TryRead(out var block))
                pending = block;
            var length = Math.Min(buffer.Length, pending.Length);
            pending.Span[..length].CopyTo(buffer);
            pending = pending[length..];
            return length;
        }
    }
}
