using IndexLab.Harness.Results;

namespace IndexLab.Reporting;

/// <summary>Says in words which value of an axis is best, and calls a difference inside the noise a tie.</summary>
internal sealed class Answer
{
    private const int MostSentences = 4;
    private const int MostClauses = 5;

    private readonly RunData run;
    private readonly AnswerSpec spec;
    private readonly Measure measure;
    private readonly View view;
    private readonly string axis;

    private Answer(RunData run, AnswerSpec spec, Measure measure)
    {
        (this.run, this.spec, this.measure) = (run, spec, measure);
        view = run.Select(spec with { Measures = [measure] }, spec.Compare);

        // With one value left on the axis in question, the engines are what remains to compare.
        axis = view.Axes.Contains(spec.Compare) ? spec.Compare : Columns.Engine;
    }

    private string Best => spec.HighestIsBest ? "highest" : "lowest";

    // In a sweep the runner-up is a near neighbour; the worst step says how much the choice matters.
    private bool IsSweep => view.IsNumeric(axis);

    public static IEnumerable<string> Sentences(RunData run, AnswerSpec spec) =>
        spec.Measures.SelectMany(measure => new Answer(run, spec, measure).Sentences());

    private static Place Shared(Contest[] contests) => contests[0].Where.Only(
        contests[0].Where.Axes.Where(axis => contests.All(other => other.Where[axis] == contests[0].Where[axis])));

    private IEnumerable<string> Sentences()
    {
        Contest[] all =
        [
            .. view.Places([.. view.Axes.Where(other => other != axis)])
                .Select(place => new Contest(place, Ranked(place), IsSweep))
                .Where(contest => contest.Ranked.Count > 0),
        ];
        Contest[] contests = [.. all.Where(contest => contest.Ranked.Count > 1)];
        string doubt = view.Points.Any(point => point.Sample is { Variance: null })
            ? " This rests on single trials."
            : "";
        return (contests, all) switch
        {
            (_, []) => [],
            ([], [var only]) => [$"{Opening(only.Where)} is {Value(only.Ranked[0])}."],
            ([], _) => [$"{Opening(Shared(all))} is {Range(all.Select(contest => contest.Ranked[0]))}."],
            _ when contests.Length == 1 || (contests.Length <= MostSentences && Differing(contests).Length > 1) =>
                contests.Select(contest => $"{Opening(contest.Where)} is {OneContest(contest)}.{doubt}"),
            _ => [$"{Opening(Shared(contests))} is {SeveralContests(contests)}.{doubt}"],
        };
    }

    private List<Point> Ranked(Place place) => BestFirst(
    [
        .. view.Values(axis).Cast<string?>().DefaultIfEmpty()
            .Select(value => view.Find(measure, place.With(axis, value)))
            .OfType<Point>()
            .Where(point => point is { Status: TrialStatus.Ok, Sample: not null })
            .Where(point => !view.Axes.Contains(axis) || point.At[axis] is not null)
            .Where(point => !run.StoresNothing(point.At[Columns.Engine])),
    ]);

    // A ratio from trials that took turns can disagree with their medians, and is the better judge.
    private List<Point> BestFirst(List<Point> points)
    {
        double sign = spec.HighestIsBest ? -1 : 1;
        Sample? best = points.MinBy(point => sign * point.Sample!.Median)?.Sample;
        return
        [
            .. points.OrderBy(point => sign * Comparison.Of(point.Sample!, best!).Ratio)
                .ThenBy(point => sign * point.Sample!.Median),
        ];
    }

    private string Opening(Place place)
    {
        string context = run.Phrase(Wording.Context(spec, view).With(place));
        return Wording.Capital(Wording.Name(measure)) + (context == "" ? "" : $" ({context})");
    }

    private string OneContest(Contest contest)
    {
        if (contest.Rival is not Point rival)
        {
            return contest.IsExact
                ? $"{Range(contest.Tied)} for every {Wording.AxisName(axis)}"
                : $"{contest.Tie} between {Winners(contest)} ({Range(contest.Tied)})";
        }

        string ratio = contest.Lead is double factor ? $", {Unit.Times(factor)} that" : "";
        return $"{Outcome(contest)} at {Range(contest.Tied)}; {(IsSweep ? "worst" : "next")} is "
            + $"{run.Value(axis, rival.At[axis]!)} at {Value(rival)}{ratio}";
    }

    private string SeveralContests(Contest[] contests)
    {
        string[] differing = Differing(contests);
        IGrouping<string, Contest>[] groups = [.. contests.GroupBy(Outcome).OrderByDescending(group => group.Count())];
        string Clause(IGrouping<string, Contest> group)
        {
            string[] names = [.. group.Select(contest => run.Phrase(contest.Where.Only(differing)))];
            string cases = groups.Length == 1 && names.Length > 3 ? $"in all {names.Length} cases"
                : names.Length > (differing.Length > 1 ? 1 : 4) ? $"in {names.Length} of {contests.Length} cases"
                : (differing is [Columns.Dataset] ? "on " : "with ") + Wording.List(names);
            string leads = Span(group.Select(contest => contest.Lead).OfType<double>().Order().Select(Unit.Times));
            return $"{group.Key} {cases}" + (leads == "" ? "" : $" ({(IsSweep ? "worst" : "next")}: {leads})");
        }

        int others = groups.Skip(MostClauses).Sum(group => group.Count());
        return string.Join("; ", groups.Take(MostClauses).Select(Clause))
            + (others > 0 ? $"; and otherwise in {others} more" : "");
    }

    private string[] Differing(Contest[] contests) => [.. view.Axes.Except([axis, .. Shared(contests).Axes])];

    private string Outcome(Contest contest) => contest.Rival is null
        ? $"{(contest.IsExact ? "a tie" : contest.Tie)} for every {Wording.AxisName(axis)}"
        : $"{Best}{(contest.IsExact ? "" : $", in {contest.Tie},")} for {Winners(contest)}";

    private string Winners(Contest contest)
    {
        string[] tied = [.. view.Values(axis).Where(value => contest.Tied.Any(point => point.At[axis] == value))];
        return tied.Length == 1 ? run.Phrase(axis, tied[0])
            : (Columns.Identity.Contains(axis) ? "" : Wording.AxisName(axis) + " ")
                + Wording.List(tied.Select(value => run.Value(axis, value)));
    }

    private string Value(Point point) => Unit.Describe(measure, point.Sample!.Median);

    private string Range(IEnumerable<Point> points) => Span(points.OrderBy(point => point.Sample!.Median).Select(Value));

    private static string Span(IEnumerable<string> rising) => rising.Distinct().ToList() switch
    {
        [var least, .., var most] => $"{least} to {most}",
        var oneOrNone => string.Concat(oneOrNone),
    };

    /// <summary>The values of the compared axis at one place, best first.</summary>
    private sealed record Contest(Place Where, List<Point> Ranked, bool IsSweep)
    {
        public List<Point> Tied { get; } =
        [
            .. Ranked.Where(point =>
                point.Sample!.Median == Ranked[0].Sample!.Median || Comparison.Of(point.Sample, Ranked[0].Sample!).IsTie),
        ];

        /// <summary>The winners have the very same value, or there is only one.</summary>
        public bool IsExact => Tied[^1].Sample!.Median == Tied[0].Sample!.Median;

        public string Tie => Tied.Skip(1).All(point => Comparison.Of(point.Sample!, Tied[0].Sample!).IsEqual)
            ? $"a tie within {Wording.EqualWithin}"
            : "an unresolved tie";

        /// <summary>One that is clearly behind the best: the first such, or in a sweep the last.</summary>
        public Point? Rival => IsSweep ? Ranked.Except(Tied).LastOrDefault() : Ranked.Except(Tied).FirstOrDefault();

        public double? Lead => Rival is Point rival
            && Comparison.Of(rival.Sample!, Ranked[0].Sample!).Ratio is double ratio && double.IsFinite(ratio)
                ? ratio
                : null;
    }
}
