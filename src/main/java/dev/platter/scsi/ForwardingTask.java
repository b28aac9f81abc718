package dev.platter.scsi;

import org.jspecify.annotations.Nullable;

/** A task that is another one in all that a subclass does not override. */
public abstract class ForwardingTask implements Task {
  private final Task task;

  protected ForwardingTask(Task task) {
    this.task = task;
  }

  @Override
  public long tag() {
    return task.tag();
  }

  @Override
  public int lun() {
    return task.lun();
  }

  @Override
  public byte[] cdb() {
    return task.cdb();
  }

  @Override
  public DataBuffer dataOut() {
    return task.dataOut();
  }

  @Override
  public DataBuffer dataIn() {
    return task.dataIn();
  }

  @Override
  public @Nullable DataBuffer protectionOut() {
    return task.protectionOut();
  }

  @Override
  public @Nullable DataBuffer protectionIn() {
    return task.protectionIn();
  }

  @Override
  public void resume(Runnable step) {
    task.resume(step);
  }

  @Override
  public void complete(int status, byte[] sense, int transferred) {
    task.complete(status, sense, transferred);
  }

  @Override
  public void fail(Failure failure) {
    task.fail(failure);
  }

  @Override
  public void abandon(Throwable bug) {
    task.abandon(bug);
  }

  @Override
  public Attribute attribute() {
    return task.attribute();
  }

  @Override
  public boolean awaitsData() {
    return task.awaitsData();
  }

  @Override
  public boolean isOrphan() {
    return task.isOrphan();
  }

  @Override
  public boolean reports(Failure failure) {
    return task.reports(failure);
  }

  @Override
  public <T> @Nullable T layer(Class<T> type) {
    return type.isInstance(this) ? type.cast(this) : task.layer(type);
  }
}
