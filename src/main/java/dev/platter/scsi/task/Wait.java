package dev.platter.scsi.task;

/** What a command in the task set waits for. */
public enum Wait {
  DATA("its data", Stage.ARRIVING),
  /** It is about to run, or an earlier command comes first. */
  TURN("its turn", Stage.ARRIVING),
  RULE("a rule", Stage.STARTED),
  /** A rule has dropped it, as if it had never arrived. */
  LOST("an abort", Stage.LOST),
  HOST_READ("the host's disk", Stage.STARTED),
  STEPS("the rest of its work", Stage.STARTED),
  SYNC("a sync of the host's disk", Stage.PAST_ITS_DATA),
  MECHANISM("the heads", Stage.PAST_ITS_DATA),
  SPIN_UP("the spindle", Stage.PAST_ITS_DATA),
  SELF_TEST("the end of its self-test", Stage.PAST_ITS_DATA),
  FORMAT("the end of its format", Stage.PAST_ITS_DATA);

  /** How far a command has come, which decides whether later ones may pass it. */
  enum Stage {
    ARRIVING,
    STARTED,
    PAST_ITS_DATA,
    LOST
  }

  final String words;
  final Stage stage;

  Wait(String words, Stage stage) {
    this.words = words;
    this.stage = stage;
  }
}
