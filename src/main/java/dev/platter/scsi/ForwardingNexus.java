package dev.platter.scsi;

/** A nexus that is another one in all that a subclass does not override. */
public abstract class ForwardingNexus implements Nexus {
  protected final Nexus nexus;

  protected ForwardingNexus(Nexus nexus) {
    this.nexus = nexus;
  }

  @Override
  public void onCapacityChange(Runnable listener) {
    nexus.onCapacityChange(listener);
  }

  @Override
  public void onPowerCycle(Runnable listener) {
    nexus.onPowerCycle(listener);
  }

  @Override
  public Task enter(Task task) {
    return nexus.enter(task);
  }

  @Override
  public Response manage(Function function, int lun, long tag) {
    return nexus.manage(function, lun, tag);
  }

  @Override
  public void abortOrphans() {
    nexus.abortOrphans();
  }

  @Override
  public boolean answersPing() {
    return nexus.answersPing();
  }

  @Override
  public void close() {
    nexus.close();
  }
}
