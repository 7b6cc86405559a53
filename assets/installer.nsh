# Adds the `winch` command to the Windows installer. The WindowsApps folder is on every user's PATH, so a script in it
# needs no change to that variable, and no administrator.
!define WINCH_COMMAND "$LOCALAPPDATA\Microsoft\WindowsApps\winch.cmd"

!macro customInstall
  CreateDirectory "$LOCALAPPDATA\Microsoft\WindowsApps"
  FileOpen $0 "${WINCH_COMMAND}" w
  FileWrite $0 '@echo off$\r$\nsetlocal$\r$\nset ELECTRON_RUN_AS_NODE=1$\r$\n'
  # The path is relative to the script, because a batch file cannot spell every character that a user's name may have.
  StrLen $1 "$LOCALAPPDATA"
  StrCpy $2 "$INSTDIR" $1
  StrCpy $3 "$INSTDIR"
  StrCmp $2 "$LOCALAPPDATA" 0 +3
    StrCpy $3 "$INSTDIR" "" $1
    StrCpy $3 "%~dp0..\..$3"
  FileWrite $0 '"$3\${APP_EXECUTABLE_FILENAME}" "$3\resources\app.asar\dist\main\winch.cjs" %*$\r$\n'
  FileClose $0
!macroend

!macro customUnInstall
  Delete "${WINCH_COMMAND}"
!macroend
