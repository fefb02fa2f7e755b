namespace KLBench.Tests;

public sealed class ChainTableTests : Lab
{
    private const double LogZ = -0.6719816624;

    private static readonly (char From, char To, string P)[] Moves =
    [
        ('a', 'a', "0.5"), ('a', 'b', "0.3"), ('a', 'c', "0.2"), ('b', 'a', "0.1"),
        ('b', 'b', "0.6"), ('b', 'c', "0.3"), ('c', 'b', "0.25"), ('c', 'c', "0.75"),
    ];

    [Theory]
    [InlineData("from,to,p", "F,T,P")]
    [InlineData("to,from,p", "T,F,P")]
    [InlineData("Probability;Next state;State", "P;T;F")]
    [InlineData("notes,p,Target,time,Source", "\"why, so\",P,T,,F")]
    [InlineData(",from,to,p", "#,F,T,P")]
    [InlineData("Unnamed: 0,state,next_state,prob,comment", "#,F,T,P,7")]
    [InlineData(",von,nach,w", "#,F,T,P")]
    [InlineData(",0,1,2", "#,F,T,P")]
    [InlineData("p,to,from,", "P,T,F,#")]
    [InlineData("previous,current,p", "F,T,P")]
    [InlineData("last_state,current_state,p", "F,T,P")]
    [InlineData("next,current,p", "T,F,P")]
    [InlineData("to_id,from_id,p", "T,F,P")]
    [InlineData("targetNode,sourceNode,weight", "T,F,P")]
    [InlineData("state,prev_state,p", "T,F,P")]
    [InlineData(",col,row,value", "#,T,F,P")]
    [InlineData("0,1,2", "F,T,P")]
    [InlineData("id,next,p", "F,T,P")]
    [InlineData("s,t,p", "F,T,P")]
    [InlineData("state,previous,p", "T,F,P")]
    [InlineData("Moves, as of May, by me\nfrom,to,p", "F,T,P")]
    [InlineData("", "F   T P")]
    [InlineData("# to from p", "T F P")]
    [InlineData("\"from\" \"to\" \"p\"", "\"#\" \"F\" \"T\" P")]
    [InlineData("from,to,p,time", "F,T,P,0..")]
    [InlineData("from,to,p,time", "F,T,P,NA")]
    public void Columns_go_by_their_header(string header, string pattern) => AssertIsTheChain(Read(Table(header, pattern)));

    [Theory]
    [InlineData("from,to,p,Zeit", "F,T,P,0..", "the column 'Zeit' is read as the times")]
    [InlineData("from,to,p", "F,T,P,0..", "line 2: '0..' has no header")]
    [InlineData("state,action,p", "F,T,P", "the column 'action' is read as a state")]
    [InlineData("from,to,p,count", "F,T,P,0", "the column 'count' is ignored")]
    [InlineData("from,Grund,to,p", "F,x,T,P", "the column 'Grund' is ignored")]
    public void A_column_of_doubtful_use_is_named(string header, string pattern, string warning) =>
        AssertIsTheChain(Read(Table(header, pattern)), warning);

    [Theory]
    [InlineData("state,next_state,probability,reward", "F,T,P,0", "line 1: the column 'reward'")]
    [InlineData("state,action,next_state,probability", "F,0,T,P", "line 1: the column 'action'")]
    [InlineData("from,to,p,mean reward", "F,T,P,0", "line 1: the column 'mean reward'")]
    [InlineData("from,to,reward", "F,T,P", "line 1: the column 'reward'")]
    [InlineData("from,to,p,cost", "F,T,P,0", "line 1: the column 'cost'")]
    [InlineData("from,to,p,Grund", "F,T,P,x", "line 2: 'x' in the column 'Grund' is not a time")]
    [InlineData("to,from,p", "T,F,0,5", "line 2: this row has 4 cells")]
    public void A_column_that_would_change_the_problem_is_refused_by_name(string header, string pattern, string cause) =>
        Assert.Contains(cause, Assert.Throws<InputException>(() => Read(Table(header, pattern))).Message, StringComparison.Ordinal);

    [Theory]
    [InlineData(",a,b,c\na,0.5,0.3,0.2\nb,0.1,0.6,0.3\nc,0,0.25,0.75")]
    [InlineData("Weather\nfrom/to;c;a;b\nb;0,3;0,1;0,6\na;0,2;0,5;0,3\nc;0,75;;0,25")]
    [InlineData("c,b,a,\n0.2,0.3,0.5,a\n0.3,0.6,0.1,b\n0.75,0.25,0,c")]
    [InlineData(",a,b,c,notes\na,0.5,0.3,0.2,x\nb,0.1,0.6,0.3\nc,0,0.25,0.75,y")]
    [InlineData("a b c\na 0.5 0.3 0.2\nb 0.1 0.6 0.3\nc 0 0.25 0.75")]
    [InlineData("a,b,c\n0.5,0.3,0.2\n0.1,0.6,0.3\n0,0.25,0.75")]
    [InlineData("a,0.5,0.3,0.2\nb,0.1,0.6,0.3\nc,0,0.25,0.75")]
    [InlineData("# P\n5e-01 3e-01 2e-01\n1e-01 6e-01 3e-01\n0e+00 2.5e-01 7.5e-01")]
    public void A_square_matrix_is_read_as_one(string csv) => AssertIsTheChain(Read(csv, "states = ['a', 'b', 'c']"));

    [Theory]
    [InlineData("0,1,0\n0,0,1\n1,0,0", "transitions", 0)]
    [InlineData("0,1,0\n0,0,1\n1,0,0", "matrix", -1)]
    [InlineData(",0,1,2\n0,0,1,0\n1,0,0,1\n2,1,0,0", "transitions", -1)]
    [InlineData("0,1,2\n0,1,0\n0,0,1\n1,0,0", "transitions", -1)]
    [InlineData("0,1\n1,0", "transitions", -2)]
    public void Numbers_that_could_be_moves_are_moves_until_the_file_says_matrix(string csv, string key, double logZ)
    {
        Scratch.Write("q.csv", csv);
        var instance = Instance($"horizon = 3\nstart = 0\n{key} = 'q.csv'\ncosts = [[1, 1]]");
        Assert.Equal(logZ, instance.CreateChain().Solve().LogZ.Value, 1e-12);
        Assert.Equal(logZ == 0, instance.Warnings.Any(warning => warning.Contains("the key matrix", StringComparison.Ordinal)));
    }

    [Fact]
    public void A_matrix_may_be_written_in_the_file_and_must_not_be_transposed()
    {
        const string Start = "horizon = 3\nstart = 'a'\nstates = ['a', 'b', 'c']\ncosts = [['b', 1]]\n";
        AssertIsTheChain(Instance(Start + "matrix = [[0.5, 0.3, 0.2], [0.1, 0.6, 0.3], [0, 0.25, 0.75]]"));
        var error = Assert.Throws<InputException>(() => Read(",a,b,c\na,0.5,0.1,0\nb,0.3,0.6,0.25\nc,0.2,0.3,0.75"));
        Assert.Contains("Transpose", error.Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("cost,state\n1,b")]
    [InlineData(",cost\nb,1")]
    [InlineData(",state,cost,notes\n0,b,1,dear")]
    [InlineData("time,cost,state\n0..,1,b")]
    [InlineData(",id,cost\n0,b,1")]
    [InlineData(",label,total_cost\n0,b,1")]
    [InlineData(",0\nb,1")]
    [InlineData("b 1")]
    public void Costs_go_by_their_header_too(string csv)
    {
        Scratch.Write("q.csv", Table("", "F,T,P"));
        Scratch.Write("r.csv", csv);
        AssertIsTheChain(Instance("horizon = 3\nstart = 'a'\ntransitions = 'q.csv'\ncosts = 'r.csv'"));
    }

    [Fact]
    public void A_joint_cost_finds_its_components_by_their_names()
    {
        Scratch.Write("r.csv", "blue,cost,red\na,3,b");
        var instance = Instance("""
            horizon = 1
            transitions = [["a", "a", 1], ["b", "b", 1]]
            component = [{ name = "red", start = "b" }, { name = "blue", start = "a" }]
            cost = [{ components = ["red", "blue"], costs = "r.csv" }]
            """);
        Assert.Equal(-6, instance.CreateChain().Solve().LogZ.Value, 1e-12);
    }

    [Theory]
    [InlineData(",from,to,p,notes\n0,a,a,0.5,x\n1,a,b,0.5,y\n2,b,b,1,z")]
    [InlineData(",a,b\na,0.5,0.5\nb,0,1")]
    [InlineData("a a 0.5\na b 0.5\nb b 1")]
    public void A_mutated_table_gives_a_chain_or_a_message(string clean)
    {
        string[] insertions = ["", " ", "\n", "0", "-", ",", ";", "\"", "#", "a", "to", "\t", "7"];
        var random = new Random(1);
        for (var trial = 0; trial < 600; trial++)
        {
            var text = clean;
            for (var edits = random.Next(1, 4); edits > 0; edits--)
            {
                var at = random.Next(text.Length);
                text = text[..at] + random.GetItems(insertions, 1)[0] + text[Math.Min(text.Length, at + random.Next(4))..];
            }

            if (Record.Exception(() => Read(text)) is { } error)
            {
                Assert.True(error is InputException, $"{text}\n{error}");
            }
        }
    }

    private static string Table(string header, string pattern) => string.Join('\n', Moves.Select((move, index) => string.Concat(
        pattern.Select(letter => letter switch
        {
            'F' => $"{move.From}",
            'T' => $"{move.To}",
            'P' => move.P,
            '#' => $"{index + 1}",
            _ => $"{letter}",
        }))).Prepend(header));

    private static void AssertIsTheChain(Instance instance, string warning = null)
    {
        Assert.Equal(LogZ, instance.CreateChain().Solve().LogZ.Value, 1e-9);
        Assert.Equal(warning is null ? 0 : 1, instance.Warnings.Count());
        Assert.All(instance.Warnings, given => Assert.Contains(warning, given, StringComparison.Ordinal));
    }

    private Instance Read(string csv, string more = "")
    {
        Scratch.Write("q.csv", csv);
        return Instance($"horizon = 3\nstart = 'a'\ntransitions = 'q.csv'\ncosts = [['b', 1]]\n{more}");
    }

    private Instance Instance(string text) => Product.Host.CreateInstance("chain", 0, $"file={Scratch.Write("chain.toml", text)}");
}
