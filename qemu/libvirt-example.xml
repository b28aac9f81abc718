<!--
  A libvirt guest with a Platter disk. libvirt has no element for vhost-user-scsi, so the options go
  to QEMU as they are. The socket is that of the systemd unit platter@disk; see docs/install.md.
-->
<domain type="kvm" xmlns:qemu="http://libvirt.org/schemas/domain/qemu/1.0">
  <name>platter-example</name>
  <memory unit="GiB">2</memory>
  <vcpu>2</vcpu>
  <memoryBacking>
    <source type="memfd"/>
    <access mode="shared"/>
  </memoryBacking>
  <os>
    <type arch="x86_64" machine="pc">hvm</type>
  </os>
  <features>
    <acpi/>
  </features>
  <devices>
    <console type="pty"/>
  </devices>
  <qemu:commandline>
    <qemu:arg value="-chardev"/>
    <qemu:arg value="socket,id=platter,path=/run/platter/disk.sock"/>
    <qemu:arg value="-device"/>
    <qemu:arg value="vhost-user-scsi-pci,chardev=platter,addr=0x10,bootindex=1"/>
  </qemu:commandline>
</domain>
