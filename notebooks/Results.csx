// What the notebooks share: loading result files into data frames, and plotting a sweep.
using System.Globalization;
using System.IO;
using Microsoft.Data.Analysis;
using Microsoft.DotNet.Interactive.Formatting;
using ScottPlot;

// A machine with no fonts would otherwise draw no labels.
Fonts.AddFontFile("Liberation Sans", "../src/IndexLab.Reporting/Figures/Fonts/LiberationSans-Regular.ttf");
Fonts.AddFontFile("Liberation Sans", "../src/IndexLab.Reporting/Figures/Fonts/LiberationSans-Bold.ttf", bold: true);
Fonts.Default = "Liberation Sans";
Formatter.Register<Plot>((plot, writer) => writer.Write(plot.GetPngHtml(860, 440)), HtmlFormatter.MimeType);

// Reads a CSV file of a run. The run is a folder under results/reference or INDEXLAB_RESULTS, or a full path.
DataFrame Load(string run, string file)
{
    string path = Path.Combine(Environment.GetEnvironmentVariable("INDEXLAB_RESULTS") ?? "../results/reference", run, file);

    // The library's own guess is float, which would round a file size.
    return DataFrame.LoadCsvFromString(File.ReadAllText(path), guessRows: int.MaxValue, cultureInfo: CultureInfo.InvariantCulture,
        guessTypeFunction: cells => cells.All(cell => cell == "" || double.TryParse(cell, CultureInfo.InvariantCulture, out _))
            ? typeof(double)
            : typeof(string));
}

DataFrame Keep(DataFrame frame, string column, string value) => frame.Filter(frame[column].ElementwiseEquals(value));

DataFrame Pick(DataFrame frame, params string[] columns) => new(columns.Select(column => frame[column]));

string[] Distinct(DataFrame frame, string column) => frame[column].Cast<string>().Distinct().ToArray();

double Number(object cell) => cell is null ? double.NaN : Convert.ToDouble(cell);

Plot NewPlot(string title, string x, string y)
{
    var plot = new Plot();
    plot.Add.Palette = new ScottPlot.Palettes.ColorblindFriendly();
    plot.Title(title);
    plot.XLabel(x);
    plot.YLabel(y);
    plot.ShowLegend(Edge.Right);
    return plot;
}

// Draws the mean of each step against a log axis. Rows that lack the column become a level line.
void AddSweep(Plot plot, DataFrame rows, string name, string column, Func<DataFrameRow, double> value)
{
    Color colour = plot.Add.Palette.GetColor(plot.PlottableList.Count);
    var steps = rows.Rows.GroupBy(row => Number(row[column])).OrderBy(step => step.Key).ToArray();
    if (double.IsNaN(steps[0].Key))
    {
        plot.Add.HorizontalLine(steps[0].Average(value), 2, colour, LinePattern.Dashed).LegendText = name;
        return;
    }

    double[] xs = steps.Select(step => Math.Log10(step.Key)).ToArray();
    var line = plot.Add.Scatter(xs, steps.Select(step => step.Average(value)).ToArray(), colour);
    (line.LegendText, line.LineWidth, line.MarkerSize) = (name, 2, 7);
    plot.Axes.Bottom.SetTicks(xs, steps.Select(step => step.Key.ToString("#,0.##", CultureInfo.InvariantCulture)).ToArray());
}
