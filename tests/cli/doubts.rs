//! Data that could be taken for something else: comments, floats and names.

use serde_json::json;

use crate::harness::*;

#[track_caller]
fn warnings(here: &Sandbox, line: &str) -> String {
    here.json(line)["warnings"].as_array().unwrap().iter().map(|it| it.as_str().unwrap()).collect()
}

#[test]
fn a_line_with_the_shape_of_a_row_is_never_dropped_in_silence() {
    let here = sandbox();
    for table in
        ["1,2,3\n%4,5,6\n7,8,9\n", "1 2 3\n# 4 5 6\n7 8 9\n", "1;2;3\n#4;5,5;6\n", "row,col,value\n#1,1,5\n2,2,7\n"]
    {
        here.write("A.txt", table);
        assert!(warnings(&here, "nullspace A.txt").contains("A.txt:2: this line was skipped"), "{table}");
    }
    here.write("A.txt", "# 5,5\n1,2\n# the second, and last\n3,4\n");
    assert_eq!(warnings(&here, "det A.txt"), "");
    here.write("A.txt", "\"# Cu\",1,2\n\"% Fe\",3,4\nthe rest,5,6\n");
    assert_eq!(here.json("plan A.txt --strategy markowitz")["rows"], 3);
    here.write("A.txt", "[[x]]");
    here.write("points.csv", "x\n1\n#2\n");
    assert!(warnings(&here, "det A.txt --points points.csv").contains("points.csv:3: this line was skipped"));
}

#[test]
fn marks_of_thousands_and_of_debts_are_not_taken_in_silence() {
    let here = sandbox();
    here.write("A.csv", "2,5;1\n3;1.200\n");
    assert!(warnings(&here, "det A.csv").contains("A.csv:2: the point in `1.200`"));
    here.write("A.txt", "[[x]]");
    here.write("points.csv", "x\n(1)\n");
    here.fails("det A.txt --points points.csv", "points.csv:2: `(1)` may be a negative number");
}

#[test]
fn long_floats_are_doubted_until_a_flag_settles_them() {
    let here = sandbox();
    here.write(
        "A.mtx",
        "%%MatrixMarket matrix array real general\n2 2\n1.0000000000000001E-01\n1\n2.9999999999999999E-01\n3\n",
    );
    assert!(warnings(&here, "det A.mtx").contains("--floats shortest"));
    assert_eq!(here.text("det A.mtx --floats shortest"), "0\n");
    assert_eq!(here.text("det A.mtx --floats exact"), "1/25000000000000000\n");
    assert_eq!(warnings(&here, "det A.mtx --floats exact") + &warnings(&here, "det A.mtx --floats shortest"), "");
}

#[test]
fn names_keep_their_meaning() {
    let here = sandbox();
    here.write("A.kira", "one#2*(1)\none@1*(-x)\n\ntwo@2*(1)\ntwo#1*(-y)\n");
    here.write("wanted", "two#2  # a comment\n");
    assert_eq!(here.text("reduce A.kira --wanted @wanted"), "two@2 = (y)*two#1\n");
    here.write("A.kira", "30*(1)\n20*(-x)\n");
    assert_eq!(here.text("reduce A.kira --wanted 30"), "\"30\" = (x)*\"20\"\n");
    here.write("A.csv", "u,u,k\n1,1,k\n");
    let expected = "\"u (column 0)\" = (-1)*\"u (column 1)\" + (-k)*\"k (column 2)\"\n";
    assert_eq!(here.text("reduce A.csv --header --wanted 0"), expected);
}

#[test]
fn right_hand_sides_and_points_are_read_as_people_save_them() {
    let here = sandbox();
    here.write("A.csv", ",u,v\np,2,0\nq,0,x\n");
    for right in ["1\n2\n", "b\n1\n2\n", "p,1\nq,2\n", ",b\np,1\nq,2\n", "[1 2]'", "[1,2]~"] {
        here.write("b.csv", right);
        assert_eq!(here.text("linsolve A.csv --header --row-names --rhs b.csv"), "u = 1/2\nv = 2/x\n", "{right}");
    }
    for points in ["X\n4\n", "label,x,note\nrun #1,4,fine\n", "# about x and more of it\nx\n4 # the only one\n"] {
        here.write("points.csv", points);
        assert_eq!(here.json("det A.csv --points points.csv")["values"], json!([["8"]]), "{points}");
    }
}
