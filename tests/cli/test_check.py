"""tradlife check."""

from books import TERM, regime_file, save, small_book


def test_check_reports_the_faults_of_every_input_at_once(cli, tmp_path):
    (tmp_path / "curve.csv").write_text("1,3\n")
    regime = regime_file(tmp_path, 'base = "solvency2"\nshocks.mortallity = 0.1')
    outcome = cli(
        "check",
        save(tmp_path / "b.xlsx", small_book(TERM | {"Sex": "?"})),
        "--curve",
        tmp_path / "curve.csv",
        "--regime",
        regime,
    )
    assert outcome.code == 2 and all(
        words in outcome.err for words in ("3 problems", "b.xlsx", "curve.csv", "mine.toml")
    )


def test_check_profiles_a_sound_book(cli, book):
    profile = cli("check", book, "--json").json
    total = profile["products"]["Total"]
    assert (total["rows"], total["new_business"], total["female"], total["count"]) == (4, 1, 2, 5.5)
    assert (total["sums"]["SumAssured"], total["sums_times_count"]["SumAssured"]) == (239_000, 359_000)
    assert profile["ranges"]["IssueAge"] == {"min": 50, "max": 57}
    assert "Total 359,000 0 20,000" in [" ".join(line.split()) for line in cli("check", book).out.splitlines()]


def test_check_keeps_single_premiums_apart_from_yearly_ones(cli, tmp_path):
    premiums = [{"AnnualPremium": 400}, {"AnnualPremium": 9000, "PremFreq": "single", "PolicyCount": 2}]
    premiums += [{"AnnualPremium": 50, "PolicyTerm": 1}, {"AnnualPremium": 6, "PremTerm": 1, "PremFreq": 12}]
    book = save(tmp_path / "b.xlsx", small_book(*(TERM | {"Policy": None} | premium for premium in premiums)))
    total = cli("check", book, "--json").json["products"]["Total"]
    assert (total["sums"]["AnnualPremium"], total["sums"]["SinglePremium"]) == (456, 9000)
    assert "Total 500,000 456 18,000 0" in " ".join(cli("check", book).out.split())
