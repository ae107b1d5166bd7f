using IndexLab.Harness.Results;

namespace IndexLab.Reporting;

/// <summary>Says in a sentence which value of an axis is best, and calls a difference inside the noise a tie.</summary>
internal sealed class Answer(Run run, AnswerSpec spec, Measure measure)
{
    private const int MostClauses = 5;

    private readonly View view = run.Select(spec with { Measures = [measure] }, spec.Compare);

    private string Best => spec.HighestIsBest ? "highest" : "lowest";

    public static IEnumerable<string> Sentences(Run run, AnswerSpec spec) =>
        spec.Measures.Select(measure => new Answer(run, spec, measure).Sentence()).OfType<string>();

    private string? Sentence()
    {
        // With one value left on the axis in question, the engines are what remains to compare.
        string axis = view.Axes.Contains(spec.Compare) ? spec.Compare : Columns.Engine;
        Contest[] contests =
        [
            .. view.Places([.. view.Axes.Where(other => other != axis)])
                .Select(place => new Contest(place, Ranked(place, axis)))
                .Where(contest => contest.Ranked.Count > 0),
        ];
        Contest[] contested = [.. contests.Where(contest => contest.Ranked.Count > 1)];
        string name = Wording.Capital(Wording.Name(measure));
        Place context = Wording.Context(spec, view);
        string Opening(Place place) => run.Phrase(context.With(place)) is { Length: > 0 } text ? $"{name} ({text})" : name;
        return (contested, contests) switch
        {
            (_, []) => null,
            ([], [var only]) => $"{Opening(only.Where)} is {Value(only.Ranked[0])}.",
            ([], _) => $"{Opening(Place.Anywhere)} ranges from {Range(contests.Select(contest => contest.Ranked[0]))}.",
            ([var only], _) => $"{Opening(only.Where)} is {OneContest(only, axis)}.",
            _ => $"{Opening(Shared(contested))} is {SeveralContests(contested, axis)}.",
        };
    }

    private List<Point> Ranked(Place place, string axis) =>
    [
        .. view.Points
            .Where(point => point is { Status: TrialStatus.Ok, Sample: not null } && point.At.Meets(place))
            .Where(point => !view.Axes.Contains(axis) || point.At[axis] is not null)
            .Where(point => !run.StoresNothing(point.At[Columns.Engine]))
            .OrderBy(point => spec.HighestIsBest ? -point.Sample!.Median : point.Sample!.Median),
    ];

    private string OneContest(Contest contest, string axis)
    {
        Point best = contest.Ranked[0];
        if (contest.Next is not Point next)
        {
            return contest.Ranked.All(point => point.Sample!.Median == best.Sample!.Median)
                ? $"{Value(best)} for every {Wording.AxisName(axis)}"
                : $"a tie between {Winners(contest, axis)} ({Range(contest.Ranked)})";
        }

        string lead = contest.Tied.Count == 1
            ? $"{Best} for {Winners(contest, axis)} at {Value(best)}"
            : $"{Best}, in a tie, for {Winners(contest, axis)} at {Range(contest.Tied)}";
        string ratio = contest.Lead is double factor ? $", {Unit.Times(factor)} that" : "";
        return $"{lead}; next is {run.Value(axis, next.At[axis]!)} at {Value(next)}{ratio}";
    }

    private string SeveralContests(Contest[] contests, string axis)
    {
        string[] differing = [.. view.Axes.Except(Shared(contests).Axes)];
        IGrouping<string, Contest>[] groups =
        [
            .. contests.GroupBy(contest =>
                    contest.Next is null ? $"a tie for every {Wording.AxisName(axis)}"
                    : $"{Best}{(contest.Tied.Count > 1 ? ", in a tie," : "")} for {Winners(contest, axis)}")
                .OrderByDescending(group => group.Count()),
        ];
        string Clause(IGrouping<string, Contest> group)
        {
            string[] names = [.. group.Select(contest => run.Phrase(contest.Where.Only(differing)))];
            string cases = groups.Length == 1 && names.Length > 3 ? $"in all {names.Length} cases"
                : names.Length > (differing.Length > 2 ? 2 : 4) ? $"in {names.Length} of {contests.Length} cases"
                : differing.Length > 2 ? "with " + Wording.List(names.Select(name => $"[{name}]"))
                : (differing.Contains(Columns.Dataset) ? "on " : "with ") + Wording.List(names);
            string[] leads = [.. group.Select(contest => contest.Lead).OfType<double>().Order().Select(Unit.Times).Distinct()];
            return $"{group.Key} {cases}" + leads switch
            {
                [] => "",
                [var one] => $" (next: {one})",
                [var least, .., var most] => $" (next: {least} to {most})",
            };
        }

        int others = groups.Skip(MostClauses).Sum(group => group.Count());
        return string.Join("; ", groups.Take(MostClauses).Select(Clause)) + (others > 0 ? $"; and otherwise in {others} more" : "");
    }

    private static Place Shared(Contest[] contests) => contests[0].Where.Only(
        contests[0].Where.Axes.Where(axis => contests.All(contest => contest.Where[axis] == contests[0].Where[axis])));

    private string Winners(Contest contest, string axis)
    {
        string[] tied = [.. view.Values(axis).Where(value => contest.Tied.Any(point => point.At[axis] == value))];
        return tied.Length == 1 ? run.Phrase(axis, tied[0])
            : (Columns.Identity.Contains(axis) ? "" : Wording.AxisName(axis) + " ")
                + Wording.List(tied.Select(value => run.Value(axis, value)));
    }

    private string Value(Point point) => Unit.Describe(measure, point.Sample!.Median);

    private string Range(IEnumerable<Point> points) =>
        points.OrderBy(point => point.Sample!.Median).Select(Value).Distinct().ToList() switch
        {
            [var least, .., var most] => $"{least} to {most}",
            var one => one[0],
        };

    /// <summary>The values of the compared axis at one place, best first.</summary>
    private sealed record Contest(Place Where, List<Point> Ranked)
    {
        public List<Point> Tied { get; } = [.. Ranked.Where(point => Comparison.Of(point.Sample!, Ranked[0].Sample!).IsTie)];

        /// <summary>The first that is clearly behind the best.</summary>
        public Point? Next => Ranked.Except(Tied).FirstOrDefault();

        public double? Lead => Next?.Sample!.Median / Ranked[0].Sample!.Median is double ratio && double.IsFinite(ratio) ? ratio : null;
    }
}
