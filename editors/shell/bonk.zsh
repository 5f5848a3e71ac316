# Source this from ~/.zshrc. Ctrl-X Ctrl-O adds bonk's suggestion at the cursor. It runs nothing.
_bonk_complete() {
  zle -I # a message then goes above the prompt
  LBUFFER+=$(print -rn -- "$LBUFFER" | bonk-lsp complete - --language zsh --line)
}
zle -N _bonk_complete
bindkey '^X^O' _bonk_complete
