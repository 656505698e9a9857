using System.Collections.Concurrent;
using System.Diagnostics.Metrics;
using Microsoft.Extensions.DependencyInjection;

namespace Limen.Tests;

/// <summary>The sum of what each of Limen's instruments has measured in one application.</summary>
internal sealed class Measurements : IDisposable
{
    private readonly ConcurrentDictionary<string, long> sums = new();
    private readonly MeterListener listener = new();

    public Measurements(IServiceProvider services)
    {
        // Other tests' threads call the listener too, even while this application is being disposed of.
        var factory = services.GetRequiredService<IMeterFactory>();
        listener.InstrumentPublished = (instrument, _) =>
        {
            if (instrument.Meter.Scope == factory && instrument.Meter.Name == "Limen.AspNetCore")
                listener.EnableMeasurementEvents(instrument);
        };
        listener.SetMeasurementEventCallback<long>(
            (instrument, value, _, _) => sums.AddOrUpdate(instrument.Name, value, (_, sum) => sum + value));
        listener.Start();
    }

    public long this[string instrument] => sums[instrument];

    public void ReadGauges() => listener.RecordObservableInstruments();

    public void Dispose() => listener.Dispose();
}
