using IndexLab.Harness.Results;

namespace IndexLab.Reporting;

/// <summary>Finds the engines that no other beats on all of some measures: the Pareto front, allowing for noise.</summary>
/// <remarks>
/// One engine beats another if it is clearly better on some measure, and seems worse on none. Both take a difference of
/// more than <see cref="Comparison.EqualWithin"/>, but only "clearly" needs it to lie outside the interval. So noise can
/// keep an engine on the list, and a difference inside the interval never takes one off.
/// </remarks>
internal sealed class Shortlist
{
    private const int MostCasesInWords = 4;

    private readonly RunData run;
    private readonly ShortlistSpec spec;
    private readonly View view;
    private readonly string[] caseAxes;
    private readonly Case[] cases;

    public Shortlist(RunData run, ShortlistSpec spec)
    {
        (this.run, this.spec) = (run, spec);
        view = run.Select(spec);
        caseAxes = [.. view.Axes.Where(axis => axis != Columns.Engine)];
        cases = [.. view.Places(caseAxes).Select(Judge)];
    }

    public IEnumerable<string> Sentences()
    {
        Case[] contests = [.. cases.Where(one => one.Ranked.Length > 1)];
        if (contests.Length <= MostCasesInWords)
        {
            return contests.SelectMany(one => Sentences(one, withReasons: contests.Length == 1));
        }

        IEnumerable<string> counts = contests.SelectMany(one => one.Kept).CountBy(engine => engine)
            .OrderByDescending(engine => engine.Value).Select(engine => $"{engine.Key} in {engine.Value}");
        return [$"Of {contests.Length} cases, no other engine beats {Wording.List(counts, int.MaxValue)}."];
    }

    /// <returns>Null if nothing was measured.</returns>
    public ResultTable? Table()
    {
        if (view.Points.Count == 0)
        {
            return null;
        }

        Unit[] units = [.. view.Measures.Select(measure => Unit.For(measure, view))];
        IEnumerable<Cell[]> rows =
            from one in cases
            from engine in run.Engines.OrderBy(engine => !one.Kept.Contains(engine))
            let at = one.Where.With(Columns.Engine, engine)
            where view.Measures.Any(measure => view.Find(measure, at) is not null)
            select (Cell[])
            [
                .. caseAxes.Select(axis => new Cell(one.Where[axis] is string value ? run.Value(axis, value) : "–")),
                new Cell(engine),
                .. view.Measures.Zip(units, (measure, unit) => Cell.Of(view, measure, unit, at, baseline: null)),
                new Cell(one.Kept.Contains(engine) ? "yes" : one.Ranked.Contains(engine) ? "no" : "–"),
            ];
        return new ResultTable(
            spec.Title ?? "",
            $"{run.Caption(spec, view)}; an engine is beaten if another is clearly better on one measure and worse on none",
            [
                .. caseAxes.Select(Wording.AxisName), Columns.Engine,
                .. view.Measures.Zip(units, (measure, unit) => unit.After(Wording.Name(measure))), "unbeaten",
            ],
            caseAxes.Length + 1,
            [.. rows]);
    }

    private IEnumerable<string> Sentences(Case one, bool withReasons)
    {
        string context = run.Phrase(one.Where) is { Length: > 0 } place ? $" ({place})" : "";
        string doubt = view.Points.Any(point => point.Sample is { Variance: null })
            ? " This rests on single trials, whose times beat nothing."
            : "";
        yield return $"No other engine beats {Wording.List(one.Kept, int.MaxValue, "or")} on all "
            + $"{view.Measures.Count} measures{context}.{doubt}";
        foreach (string engine in withReasons ? one.Ranked : [])
        {
            bool LeadsAlone(string rival) =>
                Leads(one.Where, rival, engine, IsClear).Any() && !Leads(one.Where, engine, rival, IsClear).Any();
            if (!one.Kept.Contains(engine))
            {
                string winner = one.Kept.First(rival => Beats(one.Where, rival, engine));
                IEnumerable<string> won = Leads(one.Where, winner, engine, IsClear).Select(Wording.InSentence);
                yield return $"{winner} beats {engine} on {Wording.List(won, int.MaxValue)}.";
            }
            else if (doubt == "" && one.Kept.FirstOrDefault(LeadsAlone) is string rival
                && Leads(one.Where, engine, rival, _ => true).Select(Wording.InSentence).ToArray() is [_, ..] leads)
            {
                yield return $"{engine} is unbeaten only because its lead over {rival} on {Wording.List(leads)} "
                    + "is unresolved. More repeats may settle it.";
            }
        }
    }

    private static bool IsClear(Comparison comparison) => comparison.IsLower || comparison.IsHigher;

    private Case Judge(Place place)
    {
        string[] ranked =
        [
            .. run.Engines.Where(engine => !run.StoresNothing(engine) && view.Measures
                .Select(measure => view.Find(measure, place.With(Columns.Engine, engine))).OfType<Point>().ToArray()
                is var points && points.Any(point => point.Sample is not null)
                && points.All(point => point.Status == TrialStatus.Ok)),
        ];

        // Small differences can add up round a circle, so only an engine that is itself unbeaten takes another off.
        string[] unbeaten = [.. ranked.Where(engine => !ranked.Any(rival => Beats(place, rival, engine)))];
        return new Case(place, ranked, [.. ranked.Where(engine => !unbeaten.Any(rival => Beats(place, rival, engine)))]);
    }

    private bool Beats(Place place, string engine, string other) =>
        Leads(place, engine, other, IsClear).Any() && !Leads(place, other, engine, _ => true).Any()
        && view.Measures.All(measure => SampleOf(measure, place, engine) is not null || SampleOf(measure, place, other) is null);

    /// <summary>The measures on which an engine is better by enough to matter, and whose comparison passes a test.</summary>
    private IEnumerable<Measure> Leads(Place place, string engine, string other, Func<Comparison, bool> counts) =>
        from measure in view.Measures
        let own = SampleOf(measure, place, engine)
        let others = SampleOf(measure, place, other)
        where own is not null && others is not null
        let lead = spec.Highest.Contains(measure.Column) ? Comparison.Of(own, others) : Comparison.Of(others, own)
        where lead.Ratio > 1 + Comparison.EqualWithin && counts(lead)
        select measure;

    private Sample? SampleOf(Measure measure, Place place, string engine) =>
        view.Find(measure, place.With(Columns.Engine, engine))?.Sample;

    /// <summary>The engines at one value of every other axis.</summary>
    /// <param name="Where">Those values.</param>
    /// <param name="Ranked">The engines whose every trial succeeded.</param>
    /// <param name="Kept">Those of them that are not beaten.</param>
    private sealed record Case(Place Where, string[] Ranked, string[] Kept);
}
