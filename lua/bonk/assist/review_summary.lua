-- Ends a review: puts its notes and problems in the quickfix list, and suggests a commit message.
local ui = require('bonk.ui')

local api = vim.api
local M = {}

---@type { id: integer, text: string }[]
local notes = {}

---Asks the model for one change that follows the last review's notes, and previews it.
function M.edit()
  if #notes == 0 then
    return ui.say('The last review left no notes.', vim.log.levels.WARN)
  end
  require('bonk.assist.preview').open('notes', 'bonk/review/edit', function()
    require('bonk.documents').sync_all()
    return { notes = notes }
  end)
end

---@param hunks bonk.Hunk[]
function M.show(hunks)
  local items, found, staged, lines = {}, {}, {}, {}
  notes = {}
  for _, hunk in ipairs(hunks) do
    staged[#staged + 1] = hunk.staged and hunk.id or nil
    for _, mark in ipairs(hunk.marks or {}) do
      table.insert(found, { filename = vim.uri_to_fname(hunk.uri), lnum = mark.line, text = mark.text, type = 'W' })
    end
    for _, text in ipairs(hunk.notes) do
      table.insert(notes, { id = hunk.id, text = text })
      table.insert(items, { filename = vim.uri_to_fname(hunk.uri), lnum = hunk.line, text = text })
      table.insert(lines, ('- %s:%d: %s\n'):format(vim.fn.strtrans(hunk.file), hunk.line, text))
    end
  end
  if #items + #found > 0 then
    vim.fn.setqflist({}, ' ', { title = 'bonk review', items = vim.list_extend(vim.list_slice(items), found) })
  end

  local head = #items > 0 and ('Notes, also in the quickfix list:\n%s\n'):format(table.concat(lines)) or ''
  local title = #staged > 0 and 'A commit message for what you staged:\n\n' or 'A commit message:\n\n'
  local buf, message = ui.show('review-summary', head .. title .. '…'), ''
  ui.label(0, 'review', (#items > 0 and 'e edit by the notes  ' or '') .. 'y yank the message  q close')
  ui.map(buf, 'e', M.edit)
  ui.map(buf, 'y', function()
    ui.yank(message)
  end)
  local cancel = ui.ask(
    'bonk/review/message',
    { ids = staged },
    function(answer)
      message = answer.text
      ui.fill(buf, head .. title .. message)
    end,
    nil,
    function(problem)
      ui.fill(buf, head .. 'No commit message. ' .. problem)
    end
  )
  api.nvim_create_autocmd('BufWipeout', { buffer = buf, callback = cancel })
end

return M
