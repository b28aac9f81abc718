package dev.platter.linux;

/** Reaches the processes that Java cannot, since their parent has gone. */
public final class ProcessGroup {
  private static final int SIGKILL = 9;

  private ProcessGroup() {}

  /** It does nothing if the group is empty. */
  public static void kill(long group) {
    LibC.CALLS.killpg((int) group, SIGKILL);
  }
}
