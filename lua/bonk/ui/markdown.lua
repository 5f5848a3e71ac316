-- Renders a model's Markdown with syntax/bonk-chat.vim. That needs no tree-sitter parser, for Markdown or for the code.
local api = vim.api
local M = {}

local BLOCK = 'syntax region BonkMarkdownBlock matchgroup=BonkMarkdownMark'
  .. [[ start=/^\s*\z(`\{3,}\)\s*%s\s*$/ end=/^\s*\z1`*\s*$/ end=/^\ze## You$/ keepend contains=@%s]]

---Conceals Markdown's marks in a window. The cursor's line shows them, except in Normal mode.
---@param win integer
function M.conceal(win)
  api.nvim_set_option_value('conceallevel', 2, { win = win, scope = 'local' })
  api.nvim_set_option_value('concealcursor', 'nc', { win = win, scope = 'local' })
end

---Colours the code blocks that open in `text`, each by the language that its fence names.
---@param buf integer
---@param text string
function M.highlight_blocks(buf, text)
  if vim.bo[buf].syntax ~= 'bonk-chat' then
    return
  end
  for name in text:gmatch('```[ ]*(%w+)[ ]*\n') do
    local cluster = 'BonkCode_' .. name
    local filetype = vim.filetype.match({ filename = 'block.' .. name }) or name
    if not vim.b[buf][cluster] then
      vim.b[buf][cluster] = true
      api.nvim_buf_call(buf, function()
        vim.b.current_syntax = nil -- or the language's syntax file would do nothing
        if pcall(vim.cmd.syntax, ('include @%s syntax/%s.vim'):format(cluster, filetype)) then
          vim.cmd(BLOCK:format(name, cluster))
          vim.cmd.syntax('sync fromstart')
        end
        vim.b.current_syntax = 'bonk-chat'
      end)
    end
  end
end

return M
