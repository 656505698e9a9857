namespace Limen.Logs.Inputs;

/// <summary>Turns the bare carriage returns of an old Mac or Excel file into line feeds.</summary>
internal sealed class CarriageReturnStream(Stream inner) : ReadOnlyStream(inner)
{
    public override int Read(Span<byte> buffer)
    {
        var read = Inner.Read(buffer);
        buffer[..read].Replace((byte)'\r', (byte)'\n');
        return read;
    }
}
