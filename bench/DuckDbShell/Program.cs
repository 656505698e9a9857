// Runs the SQL on standard input in DuckDB and prints the rows as CSV.
// The query's own seconds go to standard error, so that DuckDB is not charged for starting .NET.
using System.Diagnostics;
using DuckDB.NET.Data;

using var connection = new DuckDBConnection("DataSource=:memory:");
connection.Open();
using var command = connection.CreateCommand();
command.CommandText = Console.In.ReadToEnd();

var clock = Stopwatch.StartNew();
using var rows = command.ExecuteReader();
var columns = Enumerable.Range(0, rows.FieldCount).ToList();
List<string> lines = [string.Join(',', columns.Select(rows.GetName))];
while (rows.Read())
    lines.Add(string.Join(',', columns.Select(rows.GetValue)));
Console.Error.WriteLine(clock.Elapsed.TotalSeconds);
lines.ForEach(Console.WriteLine);
