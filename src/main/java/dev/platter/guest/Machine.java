package dev.platter.guest;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The virtual machine of a guest: its QEMU, its files and QEMU's options for it. */
final class Machine {
  static final String CONSOLE = "console";
  static final String STDOUT = "stdout";
  static final String STDERR = "stderr";
  static final String STATUS = "status";

  /** By their numbers, which start at 1. */
  private static final List<String> PORTS =
      List.of(STDOUT, STDERR, STATUS, "stdin", "channel", "setup");

  private static final int RECONNECT_MILLIS = 200;

  /** The kernel's tables, and so the state, grow with the memory. */
  private static final long MAX_SAVED_MEBIBYTES = 8192;

  final GuestSpec spec;
  final Wiring wiring;
  final Path work;

  /** What vm-images/build has made. */
  final Path files;

  private final Path recipe;
  private final Path qemu;
  private final boolean reconnects = "new".equals(System.getenv("PLATTER_GUEST"));
  private final boolean hasKvm = hasKvm();
  private final boolean hasOneThread;

  /** Builds the guest, unless that has been done. */
  Machine(GuestSpec spec, Wiring wiring, Path work) throws IOException, InterruptedException {
    this.spec = spec;
    this.wiring = wiring;
    this.work = work;
    spec.requireFiles();
    Path installed =
        Programs.find("qemu-system-x86_64", "QEMU (on Debian, the package qemu-system-x86)");
    recipe = Recipe.find(work);
    files =
        Path.of(
            Programs.run(recipe.resolve("build"), spec.kernel == null ? "" : "--without-kernel"));
    qemu =
        reconnects && Files.isExecutable(files.resolve("qemu")) ? files.resolve("qemu") : installed;
    boolean isOld =
        (reconnects || spec.cpus > 1)
            && !Programs.run(qemu, "--version").matches("(?s).*?version [1-9][0-9].*");
    if (reconnects && isOld) {
      throw new IOException("PLATTER_GUEST=new needs QEMU 10 or later; install that, or unset it");
    }
    // With a thread for each emulated CPU, QEMU 7.2 now and then crashes while Linux boots.
    hasOneThread = isOld;
    for (Path archive : archives()) {
      if (Files.notExists(archive)) {
        throw new IOException(
            archive.endsWith("udev-initramfs")
                ? "the guest has no udev; install the package udev"
                : "the guest has no iscsid; install open-iscsi");
      }
    }
  }

  /**
   * Whether a saved copy can stand in for a boot. It needs a kernel that we know, and no device
   * that we do not.
   */
  boolean canBeSaved() throws IOException {
    Path config = files.resolve("all-modules/config");
    return !(spec.coldBoot || hasKvm || spec.bootsFromDisk)
        && spec.kernel == null
        && spec.modules == null
        && spec.gdbPort == null
        && spec.qemuArgs.isEmpty()
        && spec.mebibytes <= MAX_SAVED_MEBIBYTES
        && Files.isReadable(config)
        && Stream.of("VMGENID", "HOTPLUG_PCI_ACPI")
            .map(name -> "\nCONFIG_" + name + "=y")
            .allMatch(Files.readString(config, ISO_8859_1)::contains);
  }

  /** All that a saved copy depends on. */
  String shape() throws IOException {
    StringBuilder shape = new StringBuilder(spec.mebibytes + "M" + hardware() + kernelOptions());
    for (Path file : Stream.concat(Stream.of(qemu, kernel()), archives().stream()).toList()) {
      shape.append(List.of(file.toRealPath(), Files.size(file), Files.getLastModifiedTime(file)));
    }
    return shape.toString();
  }

  /** Boots with its disks and its setup. */
  List<String> coldOptions(String setup) throws IOException, InterruptedException {
    List<String> options = options(/* isForTheUser= */ true);
    options.addAll(QemuOptions.memory(spec.mebibytes + "M", "memory-backend-memfd"));
    options.addAll(List.of("-chardev", "null,id=setup"));
    options.addAll(
        List.of(
            "-chardev",
            wiring.channel() == null ? "null,id=channel" : socket("channel", wiring.channel())));
    if (wiring.socket() != null) {
      options.addAll(
          QemuOptions.adapter(
              wiring.socket(), reconnects ? ",reconnect-ms=" + RECONNECT_MILLIS : ""));
      if (spec.bootsFromDisk) {
        options.add(options.remove(options.size() - 1) + ",bootindex=1");
      }
    }
    if (!spec.bootsFromDisk) {
      options.addAll(bootOptions(initramfs(setup)));
    }
    if (spec.gdbPort != null) {
      options.addAll(List.of("-S", "-gdb", "tcp:127.0.0.1:" + spec.gdbPort));
    }
    options.addAll(spec.qemuArgs);
    return options;
  }

  /**
   * Boots up to where it waits for its setup, or else awaits a saved state. Either has no disks
   * yet.
   */
  List<String> savedOptions(boolean restores, Path ram, Path monitor, Path setup)
      throws IOException, InterruptedException {
    List<String> options = options(/* isForTheUser= */ restores);
    options.addAll(QemuOptions.memory(spec.mebibytes + "M", "memory-backend-file,mem-path=" + ram));
    options.addAll(
        List.of(
            "-device",
            "vmgenid",
            "-chardev",
            socket("setup", setup),
            "-chardev",
            "null,id=channel",
            "-chardev",
            socket("monitor", monitor),
            "-mon",
            "chardev=monitor,mode=control"));
    // The state brings the kernel with it, but the firmware's table of files must have the same
    // shape.
    options.addAll(
        bootOptions(
            restores ? Files.write(work.resolve("initramfs"), new byte[1]) : initramfs(null)));
    if (restores) {
      options.addAll(List.of("-S", "-incoming", "defer"));
    }
    return options;
  }

  /** Gives a restored guest the sockets that a booted one has from the start. */
  void plugIn(Monitor monitor) throws IOException {
    if (wiring.channel() != null) {
      monitor.execute("chardev-change", Monitor.socket("channel", wiring.channel(), ""));
    }
    if (wiring.socket() != null) {
      try {
        monitor.execute(
            "chardev-add",
            Monitor.socket(
                "platter",
                wiring.socket(),
                reconnects ? ", 'reconnect-ms': " + RECONNECT_MILLIS : ""));
      } catch (IOException e) {
        throw new IOException(
            wiring.socket() + " does not answer; start 'platter serve' on it first", e);
      }
      monitor.execute(
          "device_add", "'driver': '" + QemuOptions.ADAPTER + "', 'chardev': 'platter'");
    }
  }

  private List<String> hardware() {
    List<String> options =
        new ArrayList<>(
            List.of(
                "-nodefaults",
                "-no-user-config",
                "-display",
                "none",
                "-action",
                "reboot=shutdown",
                "-smp",
                "" + spec.cpus));

    if (hasKvm) {
      options.addAll(List.of("-accel", "kvm"));
    } else {
      // Without the instruction, the first program that wants random numbers waits for a second.
      options.addAll(List.of("-cpu", "qemu64,+rdrand"));
    }
    options.addAll(
        List.of(
            "-accel",
            hasOneThread ? "tcg,thread=single" : "tcg",
            "-serial",
            "chardev:console",
            "-device",
            "virtio-serial-pci"));
    for (String port : PORTS) {
      options.addAll(
          List.of(
              "-device",
              "virtserialport,chardev=%s,nr=%d".formatted(port, PORTS.indexOf(port) + 1)));
    }
    shares()
        .keySet()
        .forEach(
            tag ->
                options.addAll(
                    List.of("-device", "virtio-9p-pci,fsdev=" + tag + ",mount_tag=" + tag)));
    if (!wiring.portals().isEmpty()) {
      options.addAll(List.of("-device", "virtio-net-pci,netdev=iscsi,romfile="));
    }
    return options;
  }

  private List<String> options(boolean isForTheUser) throws IOException {
    List<String> options = new ArrayList<>(List.of(qemu.toString()));
    options.addAll(hardware());
    // Files, not pipes: QEMU drops what a slow reader has not taken when the guest powers off.
    for (String port : List.of(STDOUT, STDERR, STATUS)) {
      options.addAll(
          List.of(
              "-chardev",
              "file,append=on,id="
                  + port
                  + ",path="
                  + QemuOptions.escape(Files.write(work.resolve(port), new byte[0]))));
    }
    String console = QemuOptions.escape(work.resolve(CONSOLE));
    options.addAll(
        isForTheUser && spec.isInteractive()
            ? List.of(
                "-chardev", "stdio,id=console,logfile=" + console, "-chardev", "null,id=stdin")
            : List.of("-chardev", "file,id=console,path=" + console, "-chardev", "stdio,id=stdin"));
    shares()
        .forEach(
            (tag, folder) ->
                options.addAll(
                    List.of("-fsdev", "local,security_model=none,id=" + tag + ",path=" + folder)));
    if (!wiring.portals().isEmpty()) {
      options.addAll(List.of("-netdev", network()));
    }
    return options;
  }

  /** The host's folders, with their options, by their tags. */
  private Map<String, String> shares() {
    Map<String, String> shares = new LinkedHashMap<>();
    if (spec.sharesModules()) {
      shares.put(
          "modules",
          QemuOptions.escape(
                  Objects.requireNonNullElse(spec.modules, files.resolve("all-modules")) + "/.")
              + ",readonly=on");
    }
    if (spec.share != null) {
      shares.put("share", QemuOptions.escape(spec.share));
    }
    if (spec.hostRoot) {
      shares.put("host", "/,readonly=on,multidevs=remap");
    }
    return shares;
  }

  /** It leads to the portals and nowhere else. QEMU starts a relay for each connection. */
  private String network() throws IOException {
    StringBuilder network = new StringBuilder("user,id=iscsi,restrict=on,ipv6=off");
    for (Map.Entry<String, Path> portal : wiring.portals().entrySet()) {
      Path relay =
          Files.writeString(
              Files.createTempFile(work, "relay", ""),
              "exec %s %s 2>/dev/null\n"
                  .formatted(
                      Programs.quoted(wiring.relay()),
                      Programs.quoted(List.of(portal.getValue().toString()))));
      network.append(
          ",guestfwd=tcp:"
              + portal.getKey()
              + "-cmd:/bin/sh "
              + QemuOptions.escape(Programs.quoted(List.of(relay.toString()))));
    }
    return network.toString();
  }

  /** With a strict order, the firmware leaves the disks alone, as it does for a restored guest. */
  private List<String> bootOptions(Path initramfs) {
    return List.of(
        "-boot",
        "strict=on",
        "-kernel",
        kernel().toString(),
        "-initrd",
        initramfs.toString(),
        "-append",
        kernelOptions());
  }

  private Path kernel() {
    // Other firmware than QEMU's own takes only the packed kernel.
    boolean takesUnpacked =
        Files.exists(files.resolve("vmlinux"))
            && spec.qemuArgs.stream()
                .noneMatch(arg -> arg.contains("bios") || arg.contains("pflash"));
    return Objects.requireNonNullElse(
        spec.kernel, files.resolve(takesUnpacked ? "vmlinux" : "kernel"));
  }

  private String kernelOptions() {
    // The timer and crypto self-tests only slow an emulated boot, or fail it on a busy host.
    return "console=ttyS0 quiet panic=-1 oops=panic no_timer_check cryptomgr.notests initcall_blacklist=crypto_kdf108_init"
        // Without KVM, QEMU would run a page's old code after the daemon has read new code into it.
        // It forgets that code when the guest itself writes to the page.
        + " init_on_alloc=1 scsi_mod.scan=sync"
        // At the same addresses, each process can use what QEMU has translated for the last.
        + (hasKvm ? "" : " norandmaps")
        + (spec.hostRoot ? " root=host" : "")
        + (spec.gdbPort != null ? " nokaslr" : "")
        + spec.kernelOptions.stream().map(option -> " " + option).collect(Collectors.joining());
  }

  private List<Path> archives() {
    return Stream.of("", wiring.portals().isEmpty() ? "" : "iscsi-", spec.udev ? "udev-" : "")
        .distinct()
        .map(kind -> files.resolve(kind + "initramfs"))
        .toList();
  }

  /** The guest's archives, and one more with its modules and any setup. */
  private Path initramfs(@Nullable String setup) throws IOException, InterruptedException {
    Path root = Files.createTempDirectory(work, "root");
    if (setup != null) {
      Files.writeString(root.resolve("setup"), setup);
    }
    if (spec.modules != null || spec.kernel != null) {
      Programs.run(
          recipe.resolve("add-modules"), Objects.requireNonNullElse(spec.modules, root), root);
    } else {
      Programs.run("cp", "-r", files.resolve("modules"), root);
    }
    Path initramfs = work.resolve("initramfs");
    List<Object> words =
        new ArrayList<>(
            List.of(
                "sh",
                "-ec",
                "exec >\"$0\"; cd \"$1\"; shift; cat \"$@\"; chmod 755 .; find . | cpio --quiet -o -H newc -R 0:0",
                initramfs,
                root));
    words.addAll(archives());
    Programs.run(words.toArray());
    return initramfs;
  }

  private static String socket(String id, Path path) {
    return "socket,id=" + id + ",path=" + QemuOptions.escape(path);
  }

  /**
   * Without the processor's support, as under PVM, KVM runs only kernels that were built for it.
   */
  private static boolean hasKvm() throws IOException {
    Path device = Path.of("/dev/kvm");
    if ("off".equals(System.getenv("PLATTER_KVM"))
        || !Files.isReadable(device)
        || !Files.isWritable(device)) {
      return false;
    }
    try (Stream<String> lines = Files.lines(Path.of("/proc/cpuinfo"), ISO_8859_1)) {
      return lines
          .filter(line -> line.startsWith("flags"))
          .limit(1)
          .anyMatch(flags -> flags.matches(".* (vmx|svm)\\b.*"));
    }
  }
}
