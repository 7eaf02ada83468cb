<?xml version="1.0" encoding="UTF-8"?>
<package format="1" xmlns="https://wiki.freecad.org/Package_Metadata">
  <name>Lockstep</name>
  <description>Locks the sketch, Body or assembly that you edit, shows who is editing what, and merges your team's work.</description>
  <version>0.1.0</version>
  <maintainer email="">The Lockstep authors</maintainer>
  <license>MIT</license>
  <url type="repository" branch="main">https://github.com/lockstep/lockstep</url>
  <icon>lockstep.svg</icon>
  <freecadmin>0.20.0</freecadmin>
  <content>
    <!-- FreeCAD runs InitGui.py only for this kind of content. The add-on is a panel, which every workbench shows. -->
    <workbench>
      <classname>Lockstep</classname>
      <subdirectory>./</subdirectory>
    </workbench>
  </content>
</package>
