-- Runs an `append` command. Its reply streams as virtual lines under the buffer, and is then added and highlighted.
local edits = require('bonk.assist.edits')
local ui = require('bonk.ui')

local api = vim.api
local M = {}

local NAMESPACE = api.nvim_create_namespace('bonk.playground')
local STREAM_MARK_ID = 1

---@type fun()?
local stop

---@return boolean acted
function M.cancel()
  local running = stop
  stop = nil
  if running then
    running()
  end
  return running ~= nil
end

---@param buf integer
---@param params table
function M.run(buf, params)
  M.cancel()
  api.nvim_set_hl(0, 'BonkReply', { link = 'DiffAdd', default = true })
  local text = ''
  local function draw(lines)
    if api.nvim_buf_is_valid(buf) then
      api.nvim_buf_set_extmark(
        buf,
        NAMESPACE,
        api.nvim_buf_line_count(buf) - 1,
        0,
        { id = STREAM_MARK_ID, virt_lines = lines }
      )
    end
  end
  local function failed(message)
    stop = nil
    draw({})
    ui.say(message, vim.log.levels.ERROR)
  end

  local cancel = ui.ask('bonk/run', params, function(result)
    if result.problem then
      return failed(result.problem)
    end
    stop = nil
    draw({})
    edits.apply(result, function(_, rows)
      local first = rows[2] - #vim.split(vim.trim(result.text), '\n') + 1
      api.nvim_buf_set_extmark(
        buf,
        NAMESPACE,
        first,
        0,
        { end_row = rows[2], line_hl_group = 'BonkReply', invalidate = true }
      )
      local timing = { { { ('%s: %s'):format(result.model, result.timing), 'Comment' } } }
      api.nvim_buf_set_extmark(buf, NAMESPACE, rows[2], 0, { virt_lines = timing, invalidate = true })
    end, failed)
  end, function(piece)
    text = text .. (piece.text or '')
    draw(vim.tbl_map(function(line)
      return { { line, 'BonkGhost' } }
    end, vim.split('\n' .. text, '\n')))
  end, failed)
  draw({ { { '…', 'BonkGhost' } } })
  stop = function()
    cancel()
    draw({})
  end
end

return M
