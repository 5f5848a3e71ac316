# Source this from ~/.bashrc. Ctrl-X Ctrl-O adds bonk's suggestion at the cursor. It runs nothing.
_bonk_complete() {
  local before=${READLINE_LINE:0:READLINE_POINT} text
  text=$(printf %s "$before" | bonk-lsp complete - --language bash --line) || return
  READLINE_LINE=$before$text${READLINE_LINE:READLINE_POINT}
  READLINE_POINT=$((READLINE_POINT + ${#text}))
}
bind -x '"\C-x\C-o": _bonk_complete'
