"""Made-up grades in the layouts that the platforms write (see docs/data.md for the sources)."""

import numpy as np

import biso_viz as bv

NAN = np.nan


def check(text, expected, **options):
    responses = bv.read(text.encode(), **options)
    np.testing.assert_equal(
        dict(zip(responses.experts, responses.Y.tolist(), strict=True)), expected
    )
    return responses


MOODLE = """\
Surname,First name,ID number,Email address,State,Started on,Time taken,Grade/10.00,\
Q. 1 /4.00,Q. 2 /0.00,Q. 3 /6.00
L,A,,a@x.org,Finished,3 March,9 mins,7.00,4.00,-,3.00
L,A,,a@x.org,Finished,4 March,8 mins,8.00,2.00,-,6.00
L,A,,other@x.org,Finished,3 March,7 mins,Not yet graded,-1.00,-,Requires grading
L,B,,b@x.org,Finished,3 March,7 mins,3.00,-,-,3.00
L,C,,c@x.org,In progress,3 March,-,-,-,-,-
Group average,,,,,,,6.00,1.67,-,4.00
Overall average,,,,,,,6.00,1.67,-,4.00
"""


def test_moodle_attempts_namesakes_penalties_and_ungraded_cells():
    expected = {
        "A L (a@x.org)": [0.75, 0.75],
        "A L (other@x.org)": [-0.25, NAN],
        "B L": [NAN, 0.5],
        "C L": [NAN, NAN],
    }
    responses = check(MOODLE, expected)
    assert responses.counts[0].tolist() == [2, 2]
    assert responses.questions == ("Q. 1", "Q. 3")
    assert bv.read(MOODLE.encode(), wrong="-").Y[2].tolist() == [0, 0.5]


def test_moodle_in_another_language():
    text = """\
Nachname,Vorname,E-Mail-Adresse,Status,"Bewertung/3,00","F 1 /1,00","F 2 /2,00"
L,A,a@x.org,Beendet,"1,50","1,00","0,50"
L,B,b@x.org,Beendet,"2,00","0,00","2,00"
Gesamtdurchschnitt,,,,"1,75","0,50","1,25"
"""
    check(text, {"A L": [1, 0.25], "B L": [0, 1]})


def test_moodle_gradebook_by_its_percentages():
    text = """\
First name,Last name,Email address,Quiz: One (Real),Quiz: One (Percentage),\
Assignment: Two (Percentage),Course total (Percentage),Last downloaded from this course
A,L,a@x.org,5.00,50.00 %,-,50.00 %,1772528400
"""
    check(text, {"A L": [0.5, NAN]})


def test_canvas_gradebook_with_posting_row_custom_column_and_test_student():
    text = '''\
Student,ID,SIS Login ID,Section,Seat,Quiz (11),Survey (12),Total recall (13),\
Labs Current Points,Current Score (2026),Final Grade
,,,,,Manual Posting,,,,,
    Points Possible,,,,,4.00,0.00,"1,000.00",(read only),(read only),(read only)
"L, A",1,a,S1,14,5.00,0.00,500.00,505.00,50.30,F
"=""=L, B""",2,b,S1,15,EX,,N/A,0.00,,F
"Student, Test",3,f0e1,S1,,4.00,,,4.00,100.00,A
'''
    check(text, {"L, A": [1.25, 0.5], "=L, B": [NAN, NAN]})


def test_canvas_quiz_student_analysis():
    text = """\
name,id,section,section_id,submitted,attempt,101: What is 2+2?,1.0,102: Name a prime,2.0,\
n correct,n incorrect,score
A L,11,S1,5,2026-03-03 09:00:00 UTC,1,4,1.0,9,0.5,1,1,1.5
B L,12,S1,5,2026-03-03 09:00:00 UTC,1,5,0.0,,,0,1,0.0
"""
    responses = check(text, {"A L": [1, 0.25], "B L": [0, NAN]})
    assert responses.questions[0] == "101: What is 2+2?"


def test_gradescope_assignment_with_a_missing_submission():
    text = """\
First Name,Last Name,SID,Email,Sections,Total Score,Max Points,Status,Submission ID,\
Submission Time,Lateness (H:M:S),View Count,Submission Count,1: Pledge (0.0 pts),\
2.1: Total time (2.0 pts),2.2: Mean (0.5 pts)
A,L,1,a@x.org,,1.5,2.5,Graded,7,2026-03-03 09:00:00 -0500,00:00:00,0,1,0.0,1.0,0.5
B,L,2,b@x.org,,,2.5,Missing
C,L,3,c@x.org,,,2.5,Ungraded,8,2026-03-03 09:00:00 -0500,00:00:00,1,1,0.0,2.0,
"""
    check(text, {"A L": [0.5, 1], "B L": [NAN, NAN], "C L": [1, NAN]})


def test_gradescope_course():
    text = """\
Name,SID,Email,HW,HW - Max Points,HW - Submission Time,HW - Lateness (H:M:S),\
Exam,Exam - Max Points,Exam - Submission Time,Exam - Lateness (H:M:S),Total Lateness (H:M:S)
A L,1,a@x.org,5.0,10.0,2026-03-03,00:00:00,20.0,80.0,2026-03-04,00:00:00,00:00:00
B L,2,b@x.org,,10.0,,00:00:00,80.0,80.0,2026-03-04,00:00:00,00:00:00
"""
    check(text, {"A L": [0.5, 0.25], "B L": [NAN, 1]})


def test_google_forms_with_a_name_question_and_an_ungraded_answer():
    text = """\
Timestamp,Total score,Your name,Your name [Score],Your name [Feedback],2+2,2+2 [Score],\
2+2 [Feedback],Why?,Why? [Score],Why? [Feedback]
2026/03/03 9:00:00 AM CET,2.00 / 5,A L,-- / 0,,4,1.00 / 1,,Because,1.00 / 4,More please
2026/03/03 9:01:00 AM CET,0.00 / 5,B L,-- / 0,,1,0.00 / 1,,No idea,-- / 4,
"""
    responses = check(text, {"A L": [1, 0.25], "B L": [0, NAN]})
    assert responses.questions == ("2+2", "Why?")


def test_anonymous_google_forms_never_take_an_answer_for_a_name():
    text = """\
Horodateur,Score total,Ville,Ville [Note],Ville [Commentaires]
2026/03/03 9:00:00,1.00 / 1,Paris,1.00 / 1,
2026/03/03 9:01:00,0.00 / 1,Lyon,0.00 / 1,
"""
    check(text, {"row 2": [1], "row 3": [0]})
