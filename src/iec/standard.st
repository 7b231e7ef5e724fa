(* The standard function blocks, as the simulator runs them. It sets `_now` to the time of the scan. *)

FUNCTION_BLOCK SR
VAR_INPUT S1, R : BOOL; END_VAR
VAR_OUTPUT Q1 : BOOL; END_VAR
  Q1 := S1 OR (Q1 AND NOT R);
END_FUNCTION_BLOCK

FUNCTION_BLOCK RS
VAR_INPUT S, R1 : BOOL; END_VAR
VAR_OUTPUT Q1 : BOOL; END_VAR
  Q1 := (S OR Q1) AND NOT R1;
END_FUNCTION_BLOCK

FUNCTION_BLOCK R_TRIG
VAR_INPUT CLK : BOOL; END_VAR
VAR_OUTPUT Q : BOOL; END_VAR
VAR before : BOOL; END_VAR
  Q := CLK AND NOT before;
  before := CLK;
END_FUNCTION_BLOCK

FUNCTION_BLOCK F_TRIG
VAR_INPUT CLK : BOOL; END_VAR
VAR_OUTPUT Q : BOOL; END_VAR
VAR before : BOOL; END_VAR
  Q := before AND NOT CLK;
  before := CLK;
END_FUNCTION_BLOCK

FUNCTION_BLOCK TON
VAR_INPUT IN : BOOL; PT : TIME; END_VAR
VAR_OUTPUT Q : BOOL; ET : TIME; END_VAR
VAR before : BOOL; since, _now : TIME; END_VAR
  IF NOT (IN AND before) THEN
    since := _now;
    ET := T#0s;
    Q := FALSE;
  ELSIF NOT Q THEN
    ET := MIN(_now - since, PT);
    Q := ET >= PT;
  END_IF;
  before := IN;
END_FUNCTION_BLOCK

FUNCTION_BLOCK TOF
VAR_INPUT IN : BOOL; PT : TIME; END_VAR
VAR_OUTPUT Q : BOOL; ET : TIME; END_VAR
VAR before : BOOL; since, _now : TIME; END_VAR
  IF IN OR before THEN
    since := _now;
    ET := T#0s;
    Q := TRUE;
  ELSIF Q THEN
    ET := MIN(_now - since, PT);
    Q := ET < PT;
  END_IF;
  before := IN;
END_FUNCTION_BLOCK

FUNCTION_BLOCK TP
VAR_INPUT IN : BOOL; PT : TIME; END_VAR
VAR_OUTPUT Q : BOOL; ET : TIME; END_VAR
VAR before : BOOL; since, _now : TIME; END_VAR
  IF Q THEN
    ET := MIN(_now - since, PT);
    Q := ET < PT;
  ELSIF IN AND NOT before THEN
    since := _now;
    Q := TRUE;
  END_IF;
  IF NOT (Q OR IN) THEN
    ET := T#0s;
  END_IF;
  before := IN;
END_FUNCTION_BLOCK

(* The counters exist once for each integer type. They stop where a step would wrap around. *)

FUNCTION_BLOCK CTU
VAR_INPUT CU, R : BOOL; PV : INT; END_VAR
VAR_OUTPUT Q : BOOL; CV : INT; END_VAR
VAR before : BOOL; END_VAR
  IF R THEN
    CV := 0;
  ELSIF CU AND NOT before THEN
    CV := MAX(CV, CV + 1);
  END_IF;
  before := CU;
  Q := CV >= PV;
END_FUNCTION_BLOCK

FUNCTION_BLOCK CTD
VAR_INPUT CD, LD : BOOL; PV : INT; END_VAR
VAR_OUTPUT Q : BOOL; CV : INT; END_VAR
VAR before : BOOL; END_VAR
  IF LD THEN
    CV := PV;
  ELSIF CD AND NOT before THEN
    CV := MIN(CV, CV - 1);
  END_IF;
  before := CD;
  Q := CV <= 0;
END_FUNCTION_BLOCK

FUNCTION_BLOCK CTUD
VAR_INPUT CU, CD, R, LD : BOOL; PV : INT; END_VAR
VAR_OUTPUT QU, QD : BOOL; CV : INT; END_VAR
VAR up, down, up_before, down_before : BOOL; END_VAR
  up := CU AND NOT up_before;
  down := CD AND NOT down_before;
  IF R THEN
    CV := 0;
  ELSIF LD THEN
    CV := PV;
  ELSIF up AND NOT down THEN
    CV := MAX(CV, CV + 1);
  ELSIF down AND NOT up THEN
    CV := MIN(CV, CV - 1);
  END_IF;
  up_before := CU;
  down_before := CD;
  QU := CV >= PV;
  QD := CV <= 0;
END_FUNCTION_BLOCK
